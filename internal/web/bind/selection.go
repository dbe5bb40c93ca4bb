package bind

import (
	"net/http"

	"github.com/praxis-go/praxis/internal/codec/encode"
	"github.com/praxis-go/praxis/internal/codec/gotype"
	"github.com/praxis-go/praxis/internal/codec/rule"
	"github.com/praxis-go/praxis/response"
)

// SelectionParam is the query parameter that selects fields of the result.
const SelectionParam = "fields"

// Select reads the selection of r, which is nil if there is none. Its fault joins those of the
// parameters' refusal, which may be nil.
func Select(r *http.Request, outlines []*encode.Outline, refusal *Refusal) (encode.Selection, *Refusal) {
	var text string
	var fault rule.Fault
	for value, undecodable := range QueryValues(r.URL.RawQuery, SelectionParam) {
		if undecodable != "" {
			fault = rule.Fault{Rule: "encoding", Detail: undecodable}
		} else if text != "" {
			fault = rule.Duplicate
		}
		text = value
	}
	if fault.Rule == "" && text == "" {
		return nil, refusal
	}
	if fault.Rule == "" {
		selection, err := encode.Select(text, outlines)
		if err == nil {
			return selection, refusal
		}
		fault = rule.Fault{Rule: SelectionParam, Detail: err.Error()}
	}
	if refusal == nil {
		refusal = &Refusal{part: "the parameters"}
	}
	if fault.In, fault.At = gotype.InQuery, SelectionParam; refusal.err == nil && !refusal.truncated && fault.Rule != "encoding" || refusal.faults == nil {
		refusal.faults = append(refusal.faults, response.FieldError(fault))
	}
	return nil, refusal
}
