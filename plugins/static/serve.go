package static

import (
	"fmt"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path"
	"strings"

	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

const indexName = "index.html"

// mount is the files under one path.
type mount struct {
	fsys         fs.FS  // nil if dir is set
	dir          string // absolute
	cacheControl string
	opened       stage.Key[[]fs.File] // more than one if an around callback reruns the action
	hashes       hashes
}

type input struct {
	File string `path:"file"`
}

func (m *mount) show(c *stage.Context, in *input) (*response.Response, error) {
	fsys := m.fsys
	if fsys == nil {
		root, err := os.OpenRoot(m.dir)
		if err != nil {
			return nil, fmt.Errorf("open the directory of static files: %w", err)
		}
		defer root.Close()
		fsys = root.FS()
	}
	reply, err := m.answer(c, fsys, in.File)
	if isMissing(err) {
		return response.Problem(http.StatusNotFound, "no route has this path"), nil
	} else if err != nil {
		return nil, fmt.Errorf("serve a static file: %w", err)
	}
	return reply, nil
}

func (m *mount) answer(c *stage.Context, fsys fs.FS, asked string) (*response.Response, error) {
	name, sent := asked, c.Request().URL
	if name == "" || strings.HasSuffix(name, "/") {
		name += indexName
	}
	// An encoded slash would give a file a second URL, which a proxy's rules may not know.
	if name == "." || !servable(name) || strings.Contains(strings.ToUpper(sent.RawPath), "%2F") {
		return nil, fs.ErrNotExist
	}
	found, info, err := find(fsys, name)
	switch {
	case err != nil:
		return nil, err
	case info.Mode().IsRegular():
		return m.file(c, fsys, found, name)
	case info.IsDir() && name == asked:
		if _, index, err := find(fsys, path.Join(found, indexName)); err == nil && index.Mode().IsRegular() {
			return intoDirectory(name, sent.RawQuery), nil
		}
	}
	return nil, fs.ErrNotExist
}

// intoDirectory adds the slash that an index's relative links need. The location is relative too,
// so it holds under any outer prefix and cannot name another site.
func intoDirectory(name, query string) *response.Response {
	location := url.URL{Path: "./" + path.Base(name) + "/", RawQuery: query}
	return response.Redirect(http.StatusPermanentRedirect, location.String())
}

func (m *mount) file(c *stage.Context, fsys fs.FS, found, name string) (*response.Response, error) {
	file, err := fsys.Open(found)
	if err != nil {
		return nil, err
	}
	earlier, _ := m.opened.Get(c)
	m.opened.Set(c, append(earlier, file))
	body, err := newContent(file)
	if err != nil {
		return nil, err
	}
	etag := body.stamp()
	if etag == "" {
		if etag, err = m.hashes.of(found, body); err != nil {
			return nil, err
		}
	}
	mediaType, err := body.mediaType(name)
	if err != nil {
		return nil, err
	}
	reply := response.Download(name, body)
	reply.Header.Del("Content-Disposition")
	reply.Header.Set("Content-Type", mediaType)
	if !body.modified.IsZero() {
		reply.Header.Set("Last-Modified", body.lastModified().UTC().Format(http.TimeFormat))
	}
	reply.Header.Set("ETag", etag)
	reply.Header.Set("Cache-Control", m.cacheControl)
	return reply, nil
}

// closeFiles ends the response stage, so it runs whichever reply was sent.
func (m *mount) closeFiles(c *stage.Context) {
	files, _ := m.opened.Get(c)
	for _, file := range files {
		_ = file.Close() // it was only read from
	}
}
