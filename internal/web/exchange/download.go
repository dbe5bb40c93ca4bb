package exchange

import (
	"io"
	"net/http"
	"regexp"
	"strings"
	"sync/atomic"

	"github.com/praxis-go/praxis/internal/content"
	"github.com/praxis-go/praxis/response"
)

func (a attempt) sendDownload(body content.Download) *response.Response {
	s := a.c.Open()
	if failed := a.check("", nil); failed != nil {
		return failed
	}
	w, method := a.begin(body.MediaType), s.request.Method
	if file, ok := body.Reader.(io.ReadSeeker); ok {
		_, err := file.Seek(0, io.SeekStart) // a pipe is a file that cannot
		// Ranges are for GET, and any other method has had its effect before a condition could stop it.
		if err == nil && a.status == http.StatusOK && (method == http.MethodGet || method == http.MethodHead) {
			return serveFile(w, s.request, file)
		}
	}
	if s.received.Method == http.MethodHead {
		return w.end(nil)
	}
	_, err := io.Copy(struct{ io.Writer }{w}, body.Reader)
	return w.end(err)
}

// misread matches the ranges that http.ServeContent gets wrong: huge numbers, and an empty suffix.
var misread = regexp.MustCompile(`\d{19}|[=,]\s*-\s*0+\s*(,|$)`)

// Each range costs a part's headers, so many small ones would make a reply far larger than the file.
const maxRanges = 16

// isServed reports whether a Range is one to honour. Any may be ignored, and one of another method or
// unit has to be (RFC 9110, 14.2).
func isServed(ranges, method string) bool {
	return method == http.MethodGet && strings.HasPrefix(ranges, "bytes=") && strings.Count(ranges, ",") < maxRanges && !misread.MatchString(ranges)
}

func serveFile(w *lazyWriter, r *http.Request, file io.ReadSeeker) *response.Response {
	if ranges := r.Header.Get("Range"); ranges != "" && !isServed(ranges, r.Method) {
		r = r.Clone(r.Context())
		r.Header.Del("Range")
	}
	modified, _ := http.ParseTime(w.Header().Get("Last-Modified")) // the zero time stands for none
	watched, held := &watchedFile{ReadSeeker: file}, &heldRefusal{ResponseWriter: w}
	http.ServeContent(held, r, "", modified, watched)
	switch held.status {
	case http.StatusPreconditionFailed:
		return refusal(held.status, "the file does not meet the request's condition")
	case http.StatusRequestedRangeNotSatisfiable:
		refused := refusal(held.status, "the Range header is malformed, or lies outside the file")
		refused.Header["Content-Range"] = w.Header()["Content-Range"]
		return refused
	}
	return w.end(watched.failure())
}

func refusal(status int, detail string) *response.Response {
	r := response.Problem(status, detail)
	r.Body.(*response.ProblemDetails).Stage = "response"
	return r
}

// heldRefusal keeps back the plain-text errors of http.ServeContent, so that a problem can be sent.
type heldRefusal struct {
	http.ResponseWriter
	status int
}

func (w *heldRefusal) WriteHeader(status int) {
	if status >= http.StatusBadRequest {
		w.status = status
		return
	}
	w.ResponseWriter.WriteHeader(status)
}

func (w *heldRefusal) Write(p []byte) (int, error) {
	if w.status != 0 {
		return len(p), nil
	}
	return w.ResponseWriter.Write(p)
}

// watchedFile keeps the error that http.ServeContent does not report. That reads several ranges on
// another goroutine, which may outlast it.
type watchedFile struct {
	io.ReadSeeker
	err atomic.Pointer[error]
}

func (f *watchedFile) failure() error {
	if err := f.err.Load(); err != nil {
		return *err
	}
	return nil
}

func (f *watchedFile) Read(p []byte) (int, error) {
	n, err := f.ReadSeeker.Read(p)
	if err != nil && err != io.EOF { //nolint:errorlint // io.Reader never wraps EOF
		f.err.Store(new(err))
	}
	return n, err
}

func (f *watchedFile) Seek(offset int64, whence int) (int64, error) {
	at, err := f.ReadSeeker.Seek(offset, whence)
	if err != nil {
		f.err.Store(new(err))
	}
	return at, err
}
