package static

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"mime"
	"net/http"
	"path"
	"sync"
	"time"
)

// content is an open file, as a download with ranges needs it.
type content struct {
	io.ReadSeeker
	size     int64
	modified time.Time // zero if it is not known
}

func newContent(file fs.File) (*content, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	c := &content{size: info.Size()}
	if info.ModTime().Unix() > 1 { // reproducible builds date every file to second 0 or 1
		c.modified = info.ModTime()
	}
	if seeker, ok := file.(io.ReadSeeker); ok {
		c.ReadSeeker = seeker
		return c, nil
	}
	data, err := io.ReadAll(file)
	c.ReadSeeker = bytes.NewReader(data)
	return c, err
}

// lastModified is never in the future (RFC 9110, 8.8.2.1).
func (c *content) lastModified() time.Time {
	if now := time.Now(); c.modified.After(now) {
		return now
	}
	return c.modified
}

// mediaType goes by the name's extension, or else by the first bytes.
func (c *content) mediaType(name string) (string, error) {
	if known := mime.TypeByExtension(path.Ext(name)); known != "" {
		return known, nil
	}
	start, err := io.ReadAll(io.LimitReader(c, 512)) // the download starts afresh
	return http.DetectContentType(start), err
}

// stamp returns an ETag that needs no reading, or "" for a file without a modification time.
func (c *content) stamp() string {
	if c.modified.IsZero() {
		return ""
	}
	return fmt.Sprintf(`"%x-%x"`, c.modified.UnixNano(), c.size)
}

// hashes remembers the ETags of files without a modification time, so that each is read once.
type hashes struct{ byName sync.Map }

type hashed struct {
	size int64
	etag string
}

func (h *hashes) of(name string, c *content) (string, error) {
	if known, ok := h.byName.Load(name); ok && known.(hashed).size == c.size {
		return known.(hashed).etag, nil
	}
	sum := sha256.New()
	if _, err := io.Copy(sum, c); err != nil {
		return "", err
	}
	if _, err := c.Seek(0, io.SeekStart); err != nil {
		return "", err
	}
	etag := fmt.Sprintf(`"%x"`, sum.Sum(nil)[:16])
	h.byName.Store(name, hashed{c.size, etag})
	return etag, nil
}
