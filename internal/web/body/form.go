package body

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/praxis-go/praxis/internal/content"
	"github.com/praxis-go/praxis/internal/diag"
	"github.com/praxis-go/praxis/response"
)

// Form is the fields of a form. Callbacks may change Values before they are validated.
type Form struct {
	Values url.Values
	Files  map[string][]content.File

	order []string
	spool spool
	err   error
}

func (f *Form) note(name string) {
	if f.Values == nil {
		f.Values, f.Files = url.Values{}, map[string][]content.File{}
	}
	if f.Values[name] == nil && f.Files[name] == nil {
		f.order = append(f.order, name)
	}
}

func (f *Form) add(name, value string) {
	f.note(name)
	f.Values.Add(name, value)
}

// Names lists the fields in the order in which they were sent, then those that were added.
func (f *Form) Names() []string {
	added := maps.Clone(f.Values)
	names := slices.DeleteFunc(slices.Clone(f.order), func(name string) bool {
		delete(added, name)
		return len(f.Values[name])+len(f.Files[name]) == 0
	})
	return append(names, slices.Sorted(maps.Keys(added))...)
}

func (f *Form) readEncoded(body, charset string) error {
	for pair := range strings.SplitSeq(strings.TrimRight(strings.TrimPrefix(body, "\ufeff"), "\r\n"), "&") {
		if pair == "" {
			continue
		}
		name, value, _ := strings.Cut(pair, "=")
		for _, text := range []*string{&name, &value} {
			unescaped, err := url.QueryUnescape(*text)
			if err != nil {
				return response.Errorf(http.StatusBadRequest, "the form field %q has an %w; send a percent sign as %%25", diag.Cut(name, 100), err)
			}
			converted, err := convert([]byte(unescaped), charset)
			if err != nil {
				return err
			}
			*text = string(converted)
		}
		f.add(name, value)
	}
	return nil
}
