package testkit

import (
	"bytes"
	"compress/gzip"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/resource"
)

// Gzipped compresses text.
func Gzipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return b.String()
}

// AsParts is the header for what [Parts] returns.
const AsParts = "Content-Type: multipart/form-data; boundary=B"

// AnyEncoding accepts JSON and both kinds of form.
var AnyEncoding = resource.Accepts("application/json", "application/x-www-form-urlencoded", "multipart/form-data")

// Parts builds a multipart body from "name=text" and "name@file name=content".
func Parts(fields ...string) string {
	var b bytes.Buffer
	w := multipart.NewWriter(&b)
	_ = w.SetBoundary("B")
	for _, field := range fields {
		name, value, _ := strings.Cut(field, "=")
		if name, file, isFile := strings.Cut(name, "@"); isFile {
			part, _ := w.CreateFormFile(name, file)
			_, _ = io.WriteString(part, value)
		} else {
			_ = w.WriteField(name, value)
		}
	}
	_ = w.Close()
	return b.String()
}

// Encoded builds a URL-encoded form from "name=text".
func Encoded(fields ...string) string {
	var pairs []string
	for _, field := range fields {
		name, value, _ := strings.Cut(field, "=")
		pairs = append(pairs, url.QueryEscape(name)+"="+url.QueryEscape(value))
	}
	return strings.Join(pairs, "&")
}

// Content reads a whole file.
func Content(t *testing.T, f resource.File) string {
	t.Helper()
	data, err := io.ReadAll(f.Reader())
	require.NoError(t, err)
	return string(data)
}

// Chunked takes the length off r.
func Chunked(r *http.Request) *http.Request { r.ContentLength = -1; return r }
