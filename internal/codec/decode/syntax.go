package decode

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/praxis-go/praxis/internal/codec/rule"
	"github.com/praxis-go/praxis/internal/codec/scan"
)

// explainSyntax reads a malformed document again with a tokenizer that tells where it went wrong.
func (d *Decoder) explainSyntax(data []byte) rule.Fault {
	reader := jsontext.NewDecoder(bytes.NewBuffer(data), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	var err error
	for first := true; err == nil && (first || reader.StackDepth() > 0); first = false {
		if _, err = reader.ReadToken(); reader.StackDepth() > d.Depth {
			return d.DepthFault()
		}
	}
	offset, cause := len(data), "it ends before the value is complete"
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok && !errors.Is(err, io.ErrUnexpectedEOF) {
		offset = min(int(syntax.ByteOffset), len(data))
		cause = likelyCause(data, offset, syntax.Err.Error())
	} else if err == nil {
		offset = scan.Space(view(data), int(reader.InputOffset()))
		cause = likelyCause(data, offset, "there is text after the value")
	}
	line := bytes.Count(data[:offset], []byte("\n")) + 1
	column := utf8.RuneCount(data[bytes.LastIndexByte(data[:offset], '\n')+1:offset]) + 1
	return rule.Fault{Rule: "syntax", Detail: fmt.Sprintf("is not valid JSON at line %d, column %d: %s", line, column, cause)}
}

func likelyCause(data []byte, offset int, otherwise string) string {
	rest := data[offset:]
	closes := func(b []byte) bool { return len(b) > 0 && (b[0] == '}' || b[0] == ']') }
	switch {
	case len(rest) == 0:
	case rest[0] == ',' && closes(rest[scan.Space(view(rest), 1):]),
		closes(rest) && bytes.HasSuffix(bytes.TrimSpace(data[:offset]), []byte(",")):
		return "a trailing comma is not allowed"
	case rest[0] == '\'':
		return "strings need double quotes"
	case rest[0] == '/' || rest[0] == '#':
		return "comments are not allowed"
	}
	return otherwise
}

// explainMalformed tells a body in another charset from one that is no JSON, or was cut off inside a
// character.
func (d *Decoder) explainMalformed(data []byte) rule.Fault {
	offset := invalidOffset(data)
	if !utf8.FullRune(data[offset:]) {
		return d.explainSyntax(data)
	}
	return rule.Fault{Rule: "encoding", Detail: fmt.Sprintf("is not valid UTF-8 at byte %d; send UTF-8, or declare the charset", offset)}
}

func invalidOffset(data []byte) int {
	offset := 0
	for offset < len(data) {
		r, width := utf8.DecodeRune(data[offset:])
		if r == utf8.RuneError && width == 1 {
			break
		}
		offset += width
	}
	return offset
}
