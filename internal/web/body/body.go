// Package body reads a request's body within limits, and undoes its transport: compression,
// character set, form encoding and multipart framing. It converts no value.
package body

import (
	"bytes"
	"io"
	"mime"
	"net/http"
	"slices"

	"github.com/praxis-go/praxis/internal/web/buffer"
	"github.com/praxis-go/praxis/internal/web/media"
)

// Mode is how a body is taken in.
type Mode uint8

// The modes.
const (
	Whole  Mode = iota // into memory
	Parts              // as multipart, with large files on disk
	Unread             // as a stream
)

// Body is what was taken in.
type Body struct {
	// Raw is the bytes as received, and Data the same after decompression. Both are nil unless
	// the mode was Whole.
	Raw, Data []byte
	// Stream is set when the mode was Unread.
	Stream io.Reader

	contentType string
	source      source
	form        *Form
}

// HasBody reports whether r may have a body.
func HasBody(r *http.Request) bool {
	return r.Body != nil && r.Body != http.NoBody && (r.ContentLength != 0 || r.RequestURI == "")
}

// MediaType returns the essence of the request's Content-Type, or "".
func MediaType(r *http.Request) string {
	switch contentType := contentTypeOf(r); contentType {
	case media.JSON, "":
		return contentType
	default:
		return media.Essence(contentType)
	}
}

func contentTypeOf(r *http.Request) string {
	if values := r.Header["Content-Type"]; len(values) > 0 {
		return values[0]
	}
	return ""
}

// Load takes in the body of r. The caller closes b, whatever the result.
func (b *Body) Load(w http.ResponseWriter, r *http.Request, mode Mode, limits *Limits) error {
	limit := limits.Upload
	if mode == Whole {
		limit = limits.Body
	}
	b.contentType = contentTypeOf(r)
	b.source.open(w, r, limit, limits.Stall, mode == Unread)
	gzipped, err := isGzipped(r.Header)
	switch {
	case r.ContentLength > limit:
		return tooLarge(limit)
	case err != nil:
		return err
	case mode == Whole:
		return b.loadWhole(gzipped, limit)
	}
	var stream io.Reader = &b.source
	if gzipped {
		stream = unzip(stream, limit)
	}
	if mode == Unread {
		b.Stream = stream
		return nil
	}
	b.form = &Form{}
	b.form.err = b.form.readParts(stream, b.parameter("boundary"), limits)
	return b.form.err
}

// Received returns the body as it was sent, for a handler that takes over r. What is still on the
// connection is read within the limits of an upload. The caller closes b.
func (b *Body) Received(w http.ResponseWriter, r *http.Request, limits *Limits) io.ReadCloser {
	if b.Raw != nil {
		return io.NopCloser(bytes.NewReader(b.Raw))
	}
	if b.source.r == nil {
		b.source.open(w, r, limits.Upload, limits.Stall, true)
	}
	return io.NopCloser(&b.source)
}

func (b *Body) loadWhole(gzipped bool, limit int64) (err error) {
	b.Raw, err = readAll(&b.source, b.source.declared)
	if b.Data = b.Raw; err == nil && gzipped && len(b.Raw) > 0 {
		b.Data, err = readAll(unzip(bytes.NewReader(b.Raw), limit), 0)
	}
	return err
}

// A declared length is believed up to this size, which is that of a pooled buffer anyway.
const believed = 4 << 10

// readAll returns a slice of about the size that was read, whatever length the client declared.
func readAll(r io.Reader, declared int64) ([]byte, error) {
	if declared > 0 && declared < believed {
		data, err := readInto(make([]byte, 0, declared+1), r) // with room for the read that finds the end
		return slices.Clip(data), err
	}
	buf := buffer.Get()
	defer buf.Release()
	data, err := readInto(buf.B, r)
	if err != nil {
		return nil, err
	}
	buf.B = data
	return slices.Clip(bytes.Clone(data)), nil
}

func readInto(data []byte, r io.Reader) ([]byte, error) {
	for {
		if len(data) == cap(data) {
			data = slices.Grow(data, max(len(data), 512))
		}
		n, err := r.Read(data[len(data):cap(data)])
		if data = data[:len(data)+n]; err == io.EOF {
			return data, nil
		} else if err != nil {
			return nil, err
		}
	}
}

// IsEmpty reports whether no byte of a body was sent. A nil Body is empty.
func (b *Body) IsEmpty() bool {
	return b == nil || len(b.Data) == 0 && b.Stream == nil && b.source.read == 0
}

// IsPending reports whether part of the body may still be on the connection.
func (b *Body) IsPending() bool { return b == nil || !b.source.ended.Load() }

// Text returns Data as UTF-8, by its byte-order mark or its declared character set.
func (b *Body) Text() ([]byte, error) { return toUTF8(b.Data, b.parameter("charset")) }

func (b *Body) parameter(name string) string {
	if b.contentType == media.JSON {
		return ""
	}
	return parameter(b.contentType, name)
}

func parameter(contentType, name string) string {
	_, parameters, _ := mime.ParseMediaType(contentType) // a malformed parameter is an absent one
	return parameters[name]
}

// Form returns the fields of a URL-encoded or multipart body, or nil for any other.
func (b *Body) Form(limits *Limits) (*Form, error) {
	if b.IsEmpty() || b.Stream != nil {
		return nil, nil
	}
	if b.form == nil {
		switch form := new(Form); media.Essence(b.contentType) {
		case media.Form:
			b.form, form.err = form, form.readEncoded(string(b.Data), b.parameter("charset"), limits)
		case media.Multipart:
			b.form = form
			form.err = form.readParts(bytes.NewReader(b.Data), b.parameter("boundary"), limits)
		default:
			return nil, nil
		}
	}
	return b.form, b.form.err
}

// Close lets go of the connection, and removes what the body put on disk.
func (b *Body) Close() error {
	if b == nil {
		return nil
	}
	if lent, ok := b.source.conn.(*lentConn); ok {
		lent.takeBack()
	}
	if b.form == nil {
		return nil
	}
	return b.form.spool.close()
}
