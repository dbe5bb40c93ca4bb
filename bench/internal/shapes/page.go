package shapes

import (
	"fmt"

	"github.com/praxis-go/praxis/app"
	oas "github.com/praxis-go/praxis/bench/internal/shapes/oas/page"
	"github.com/praxis-go/praxis/resource"
)

// pageShape is a page from a block editor, beside ogen's sum type: a union that holds itself. Its keys are sorted, so
// the property that tells the case comes late or last.
func pageShape() Shape {
	blocks := resource.Union("type", map[string]block{"paragraph": paragraphBlock{}, "image": imageBlock{}, "todo": todoBlock{}, "section": sectionBlock{}})
	return Shape{
		Name:   "page",
		Praxis: func(receipt Receipt) *app.App { return praxisApp[page]()(receipt).Define(blocks) },
		Ogen:   ogenServer(oas.NewServer, oas.Handler.Create),
		small:  sorted(pageBody(4)),
		large:  sorted(pageBody(100)),
	}
}

type page struct {
	Title  string  `json:"title" jsonschema:"minLength=1,maxLength=200"`
	Blocks []block `json:"blocks" jsonschema:"maxItems=500"`
}

// Each case has a field for the property, as ogen's have, so that the tests can echo it with encoding/json.
type block interface{ isBlock() }

type paragraphBlock struct {
	Type  string `json:"type"`
	Text  string `json:"text" jsonschema:"maxLength=2000"`
	Align string `json:"align,omitzero" jsonschema:"enum=left,enum=center,enum=right"`
}

type imageBlock struct {
	Type    string  `json:"type"`
	Asset   string  `json:"asset" jsonschema:"pattern=^img_[0-9a-f]{8}$"`
	Width   int     `json:"width" jsonschema:"minimum=1,maximum=8192"`
	Height  int     `json:"height" jsonschema:"minimum=1,maximum=8192"`
	Caption *string `json:"caption" jsonschema:"maxLength=200"`
}

type todoBlock struct {
	Type    string `json:"type"`
	Text    string `json:"text" jsonschema:"minLength=1,maxLength=200"`
	Checked bool   `json:"checked"`
}

type sectionBlock struct {
	Type     string  `json:"type"`
	Heading  string  `json:"heading" jsonschema:"maxLength=200"`
	Children []block `json:"children" jsonschema:"maxItems=100"`
}

func (paragraphBlock) isBlock() {}
func (imageBlock) isBlock()     {}
func (todoBlock) isBlock()      {}
func (sectionBlock) isBlock()   {}

func pageBody(blocks int) string {
	return fmt.Sprintf(`{"title": "Notes on the report exporter", "blocks": %s}`, list(blocks, func(i int) string { return blockBody(i, i/4%2) }))
}

// blockBody may be a section, with as many further ones inside each other as nested says.
func blockBody(i, nested int) string {
	switch i % 4 {
	case 0:
		return fmt.Sprintf(`{"type": "paragraph", "text": "%s"%s}`, prose(i, 1+i%3), pick(i/4, `, "align": "left"`, "", ""))
	case 1:
		return fmt.Sprintf(`{"type": "image", "asset": "img_%08x", "width": %d, "height": %d, "caption": %s}`,
			i*7919, 640+i, 480+i, pick(i/4, `"The second page"`, "null"))
	case 2:
		return fmt.Sprintf(`{"type": "todo", "text": "Ask %s", "checked": %t}`, team(i), i%3 == 0)
	}
	return fmt.Sprintf(`{"type": "section", "heading": "Part %d", "children": %s}`, i, list(3+nested, func(j int) string { return blockBody(i+1+j, 0) }))
}
