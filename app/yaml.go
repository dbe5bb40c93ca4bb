package app

import (
	"bytes"
	"errors"
	"regexp"

	"go.yaml.in/yaml/v4"
)

// YAML respells a document from [App.OpenAPI] or [App.OpenAPIFor] as YAML, in the same order.
func YAML(document []byte) ([]byte, error) {
	var root yaml.Node
	if err := yaml.Unmarshal(document, &root); err != nil { // JSON is YAML already
		return nil, err
	}
	restyle(&root)
	var out bytes.Buffer
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	err := errors.Join(encoder.Encode(&root), encoder.Close())
	return out.Bytes(), err
}

// ambiguous matches the strings that YAML 1.1, which many tools still read, takes for something else.
var ambiguous = regexp.MustCompile(`^(?i:y|n|yes|no|on|off|=|<<|[-+.]?[0-9].*)$`)

func restyle(n *yaml.Node) {
	if n.Tag != "!!str" || !ambiguous.MatchString(n.Value) {
		n.Style = 0
	}
	for _, child := range n.Content {
		restyle(child)
	}
}
