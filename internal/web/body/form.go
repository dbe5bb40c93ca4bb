package body

import (
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/praxis-go/praxis/internal/codec/decode"
	"github.com/praxis-go/praxis/internal/content"
	"github.com/praxis-go/praxis/internal/diag"
	"github.com/praxis-go/praxis/internal/sealed"
	"github.com/praxis-go/praxis/internal/web/media"
	"github.com/praxis-go/praxis/response"
)

// Form is the fields of a form.
type Form struct {
	entries []decode.Entry
	values  url.Values // nil until somebody asks for them
	spool   spool
	err     error
}

// fieldCost is about what a field takes in a url.Values, and so sets how many a form may have.
const fieldCost = 128

// Values returns the text fields. Callbacks may change them before they are validated.
func (f *Form) Values() url.Values {
	if f.values == nil {
		f.values = url.Values{}
		for _, e := range f.entries {
			if e.File == nil {
				f.values.Add(e.Name, e.Text)
			}
		}
	}
	return f.values
}

// Entries lists the fields in the order in which they were sent, then those that were added. A nil
// Form has none.
func (f *Form) Entries() []decode.Entry {
	if f == nil {
		return nil
	}
	if f.values == nil {
		return f.entries
	}
	entries, left := make([]decode.Entry, 0, len(f.entries)), maps.Clone(f.values)
	add := func(name string) {
		for _, text := range left[name] {
			entries = append(entries, decode.Entry{Name: name, Text: text})
		}
		delete(left, name)
	}
	for _, e := range f.entries {
		if add(e.Name); e.File != nil {
			entries = append(entries, e)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(left)) {
		add(name)
	}
	return entries
}

func (f *Form) readEncoded(body, charset string, limits *Limits) error {
	body = strings.TrimRight(strings.TrimPrefix(body, "\ufeff"), "\r\n")
	count := strings.Count(body, "&") + 1
	if most := limits.MemoryBudget() / fieldCost; int64(count) > most {
		return response.Errorf(http.StatusRequestEntityTooLarge, "the form has more than the %d fields that the memory limit of %s allows", most, inBytes(limits.MemoryBudget()))
	}
	from, err := charsetNamed(charset)
	if err != nil {
		return err
	}
	f.entries = make([]decode.Entry, 0, count)
	var all strings.Builder // of the names and values that had escapes
	for pair := range strings.SplitSeq(body, "&") {
		if pair == "" {
			continue
		}
		name, value, _ := strings.Cut(pair, "=")
		for _, text := range []*string{&name, &value} {
			unescaped, ok := unescape(&all, *text, len(body))
			if !ok {
				_, err := url.QueryUnescape(*text)
				return response.Errorf(http.StatusBadRequest, "the form field %q has an %w; send a percent sign as %%25", diag.Cut(name, 100), err)
			}
			if *text = unescaped; from.encoding != nil {
				converted, err := from.convert([]byte(unescaped))
				if *text = string(converted); err != nil {
					return err
				}
			}
		}
		f.entries = append(f.entries, decode.Entry{Name: name, Text: value})
	}
	return nil
}

// unescape is url.QueryUnescape, with one allocation for a whole form of the given size.
func unescape(all *strings.Builder, text string, size int) (string, bool) {
	start, copied := all.Len(), 0
	for i := 0; i < len(text); i++ {
		c := text[i]
		if c != '%' && c != '+' {
			continue
		}
		if all.Cap() == 0 {
			all.Grow(size)
		}
		all.WriteString(text[copied:i])
		switch {
		case c == '+':
			c = ' '
		case i+2 < len(text) && hex[text[i+1]] > 0 && hex[text[i+2]] > 0:
			c, i = (hex[text[i+1]]-1)<<4|(hex[text[i+2]]-1), i+2
		default:
			return "", false
		}
		all.WriteByte(c)
		copied = i + 1
	}
	if copied == 0 {
		return text, true
	}
	all.WriteString(text[copied:])
	return all.String()[start:], true
}

// hex holds one more than the value of each hexadecimal digit.
var hex = [256]byte{'0': 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 'A': 11, 12, 13, 14, 15, 16, 'a': 11, 12, 13, 14, 15, 16}

// upload is a file as the decoder takes it.
type upload content.File

func (u *upload) Value() any { return sealed.Wrap(content.File(*u)) }

func (u *upload) JSON(afford func(int) bool) (string, bool) {
	if !media.IsJSON(media.Essence(u.MediaType)) || !afford(int(min(u.Size, 1<<30))*2) {
		return "", false
	}
	data := make([]byte, u.Size)
	_, err := io.ReadFull(io.NewSectionReader(u.Data, 0, u.Size), data)
	if err == nil {
		data, err = toUTF8(data, parameter(u.MediaType, "charset"))
	}
	return string(data), err == nil
}
