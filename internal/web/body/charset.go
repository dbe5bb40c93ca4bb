package body

import (
	"bytes"
	"net/http"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"

	"github.com/praxis-go/praxis/internal/diag"
	"github.com/praxis-go/praxis/response"
)

// toUTF8 converts text. A byte-order mark wins over the declared charset, and text with neither
// is left as it is.
func toUTF8(text []byte, charset string) ([]byte, error) {
	switch {
	case len(text) > 0 && text[0] < 0xef:
	case bytes.HasPrefix(text, []byte("\xef\xbb\xbf")):
		return text[3:], nil
	case bytes.HasPrefix(text, []byte("\xff\xfe")):
		text, charset = text[2:], "utf-16le"
	case bytes.HasPrefix(text, []byte("\xfe\xff")):
		text, charset = text[2:], "utf-16be"
	}
	return convert(text, charset)
}

func isUTF8(charset string) bool {
	return charset == "" || strings.EqualFold(charset, "utf-8") || strings.EqualFold(charset, "utf8")
}

func convert(text []byte, name string) ([]byte, error) {
	from, err := charsetNamed(name)
	if from.encoding == nil {
		return text, err
	}
	return from.convert(text)
}

// foreignCharset is one other than UTF-8. The zero value is none.
type foreignCharset struct {
	name     string
	encoding encoding.Encoding
}

// charsetNamed takes time by the length of name, which a client can pad.
func charsetNamed(name string) (foreignCharset, error) {
	if isUTF8(name) {
		return foreignCharset{}, nil
	}
	found, err := htmlindex.Get(name)
	if err != nil {
		return foreignCharset{}, response.Errorf(http.StatusUnsupportedMediaType, "the charset %q is not supported; send UTF-8", diag.Cut(name, 100))
	}
	return foreignCharset{name, found}, nil
}

func (c foreignCharset) convert(text []byte) ([]byte, error) {
	converted, err := c.encoding.NewDecoder().Bytes(text)
	if err == nil && bytes.ContainsRune(converted, '\uFFFD') {
		// The decoders put this character in place of bad bytes, so see whether it was really sent.
		if again, _ := c.encoding.NewEncoder().Bytes(converted); !bytes.Equal(again, text) {
			converted = nil
		}
	}
	if err != nil || converted == nil && len(text) > 0 {
		return nil, response.Errorf(http.StatusBadRequest, "the body is not valid %s", diag.Cut(c.name, 100))
	}
	return converted, nil
}
