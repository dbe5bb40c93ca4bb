// Package static serves files from an [fs.FS] or a directory, with ranges and conditional requests.
//
// It lists no directory, serves nothing whose path has an element that starts with a dot, and
// follows a symbolic link only to a file that it would serve anyway. The files are one action,
// "show" of the resource "static", which is left out of the contract. The app's callbacks, stages
// and security apply to it as to any other. See docs/files.md.
package static

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/auth"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

// Config says which files are served, and where. It needs Path, and one of FS and Dir. Name its
// fields when you write one, since later versions add more.
type Config struct {
	// Path is the prefix of the files' URLs, such as "/assets" or "/". The app's own routes win
	// over files.
	Path string
	// FS holds the files. One without a modification time, as in an embed.FS, is taken to stay the
	// same while the program runs. One that cannot seek is read into memory for each request.
	FS fs.FS
	// Dir is a directory that holds the files. It has to exist at Install. Each request opens it
	// anew as an [os.Root], so it may be replaced while the program runs.
	Dir string
	// Name is the resource's name, for filters and logs. The default is "static"; each further
	// mount needs its own.
	Name string
	// CacheControl is sent with every file. The default is "no-cache", which lets a client keep a
	// file and has it ask whether that is still current.
	CacheControl string
	// Public lets everyone in, whatever resource.Secure the app or the Traits have.
	Public bool
	// Traits give the files callbacks, edits and settings of their own.
	Traits []*resource.Trait
}

// New returns the plugin. A mistake in config is an error from its Install, which Build reports.
func New(config Config) app.Plugin { return plugin{config} }

type plugin struct{ Config }

func (p plugin) Install(a *app.App) error {
	if err := errors.Join(p.checkPath(), p.checkSource(), p.checkCacheControl()); err != nil {
		return err
	}
	m := &mount{fsys: p.FS, cacheControl: cmp.Or(p.CacheControl, "no-cache"), opened: stage.NewKey[[]fs.File]("static files")}
	if p.Dir != "" {
		var err error
		if m.dir, err = filepath.Abs(p.Dir); err != nil {
			return fmt.Errorf("find Config.Dir %q: %w", p.Dir, err)
		}
	}
	files := resource.New(cmp.Or(p.Name, "static"), strings.TrimSuffix(p.Path, "/"), resource.GET("show", "/{file...}", m.show)).
		Include(p.Traits...).
		With(resource.Hidden(), resource.Unversioned()).
		Use(callbacks.Finally(stage.Response, m.closeFiles))
	if p.Public {
		files.With(resource.Secure(auth.Anyone()))
	}
	a.Mount(files)
	return nil
}

func (p plugin) checkPath() error {
	clean := path.Clean(p.Path)
	if !strings.HasPrefix(p.Path, "/") || strings.ContainsAny(p.Path, "{}?#*") || strings.Contains(p.Path, "//") || p.Path != clean && p.Path != clean+"/" {
		return fmt.Errorf(`the Config.Path %q has to be a plain prefix that starts with a slash, such as "/assets" or "/"`, p.Path)
	}
	return nil
}

func (p plugin) checkSource() error {
	switch {
	case p.FS == nil && p.Dir == "":
		return errors.New("the Config has no files; set FS or Dir")
	case p.FS != nil && p.Dir != "":
		return errors.New("the Config has both FS and Dir; set one")
	case p.FS != nil:
		if _, err := fs.Stat(p.FS, "."); err != nil { // fs.Sub and os.DirFS accept a directory that is not there
			return fmt.Errorf("the root of Config.FS cannot be read: %w", err)
		}
		return nil
	}
	root, err := os.OpenRoot(p.Dir)
	if err != nil {
		return fmt.Errorf("the Config.Dir has to be a directory: %w", err)
	}
	return root.Close()
}

func (p plugin) checkCacheControl() error {
	if strings.ContainsFunc(p.CacheControl, unicode.IsControl) {
		return fmt.Errorf("the Config.CacheControl %q has a control character, which a header cannot hold", p.CacheControl)
	}
	return nil
}
