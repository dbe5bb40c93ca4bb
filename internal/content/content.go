// Package content holds the kinds of body that are not encoded from, or decoded to, a Go value.
package content

import (
	"context"
	"io"
	"net/http"
	"strings"
	"unicode"
)

// Bytes is a body that is ready to send.
type Bytes struct {
	MediaType string
	Data      []byte
}

// Stream is a body that is written as it is produced.
type Stream struct {
	MediaType string
	Write     func(context.Context, io.Writer) error
}

// Encoder returns the JSON of the value that it is pointed to, as a result would be sent. The context of
// a [Stream] has one under [EncoderKey].
type Encoder func(pointer any) ([]byte, error)

// EncoderKey is the key of an [Encoder].
type EncoderKey struct{}

// Download is a body that is copied from a reader, which is closed when the request ends.
type Download struct {
	MediaType string
	Reader    io.Reader
}

// Handler leaves the whole reply to an ordinary handler.
type Handler struct{ http.Handler }

// FileName reduces a name from an untrusted source to its last element, without control or
// direction-changing characters. It returns fallback when nothing usable is left.
func FileName(name, fallback string) string {
	name = name[strings.LastIndexAny(name, `/\`)+1:]
	name = strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return -1
		}
		return r
	}, name))
	if strings.Trim(name, ".") == "" {
		return fallback
	}
	return name
}

// File is an uploaded file.
type File struct {
	Name      string
	MediaType string
	Size      int64
	Data      io.ReaderAt
}
