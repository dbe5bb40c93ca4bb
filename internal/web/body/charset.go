package body

import (
	"bytes"
	"net/http"
	"strings"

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

func convert(text []byte, charset string) ([]byte, error) {
	if isUTF8(charset) {
		return text, nil
	}
	encoding, err := htmlindex.Get(charset)
	if err != nil {
		return nil, response.Errorf(http.StatusUnsupportedMediaType, "the charset %q is not supported; send UTF-8", diag.Cut(charset, 100))
	}
	converted, err := encoding.NewDecoder().Bytes(text)
	if err == nil && bytes.ContainsRune(converted, '\uFFFD') {
		// The decoders put this character in place of bad bytes, so see whether it was really sent.
		if again, _ := encoding.NewEncoder().Bytes(converted); !bytes.Equal(again, text) {
			converted = nil
		}
	}
	if err != nil || converted == nil && len(text) > 0 {
		return nil, response.Errorf(http.StatusBadRequest, "the body is not valid %s", diag.Cut(charset, 100))
	}
	return converted, nil
}
