// Command dist builds praxisd's release archives. Run it from the module's root, as make dist does.
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

func main() {
	version := flag.String("version", "devel", "what praxisd --version prints")
	to := flag.String("to", "dist", "the `directory` for the archives")
	flag.Parse()
	if err := release(*version, *to, flag.Args()); err != nil {
		log.Fatal(err)
	}
}

func release(version, to string, platforms []string) error {
	if err := os.MkdirAll(to, 0o750); err != nil {
		return err
	}
	var checksums []byte
	for _, platform := range platforms {
		name, data, err := archive(version, platform)
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		if err := publish(filepath.Join(to, name), data); err != nil {
			return err
		}
		checksums = fmt.Appendf(checksums, "%x  %s\n", sha256.Sum256(data), name)
	}
	return publish(filepath.Join(to, "SHA256SUMS"), checksums)
}

func publish(path string, data []byte) error {
	fmt.Println(path)
	return os.WriteFile(path, data, 0o644) //nolint:gosec // it is for everyone to read
}

// archive packs one directory, which is named like the archive and holds the binary and the licence.
// For Linux it also has the files that deploy it.
func archive(version, platform string) (name string, data []byte, err error) {
	system, arch, ok := strings.Cut(platform, "/")
	if !ok {
		return "", nil, errors.New("write a platform like linux/amd64")
	}
	root, err := os.MkdirTemp("", "praxisd-dist")
	if err != nil {
		return "", nil, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(root)) }()
	name = strings.Join([]string{"praxisd", version, system, arch}, "_")
	if err := build(filepath.Join(root, name), version, system, arch); err != nil {
		return "", nil, err
	}
	extension, pack := ".tar.gz", packTar
	if system == "windows" {
		extension, pack = ".zip", packZip
	}
	var packed bytes.Buffer
	err = pack(&packed, os.DirFS(root))
	return name + extension, packed.Bytes(), err
}

func build(dir, version, system, arch string) error {
	cmd := exec.Command("go", "build", "-trimpath", "-ldflags", "-s -w -X main.version="+version, "-o", dir+"/", "./cmd/praxisd") //nolint:gosec // the caller's own flags
	cmd.Env, cmd.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch), os.Stderr
	if err := cmd.Run(); err != nil {
		return err
	}
	if system == "linux" {
		if err := os.CopyFS(filepath.Join(dir, "deploy"), os.DirFS("cmd/praxisd/deploy")); err != nil {
			return err
		}
	}
	licence, err := os.ReadFile("LICENSE")
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, "LICENSE"), licence, 0o644) //nolint:gosec // it is for everyone to read
}

func packTar(w io.Writer, files fs.FS) error {
	zipped := gzip.NewWriter(w)
	packed := tar.NewWriter(zipped)
	return errors.Join(packed.AddFS(files), packed.Close(), zipped.Close())
}

func packZip(w io.Writer, files fs.FS) error {
	packed := zip.NewWriter(w)
	return errors.Join(packed.AddFS(files), packed.Close())
}
