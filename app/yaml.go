package app

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"

	"go.yaml.in/yaml/v4"
)

// YAML respells a document from [App.OpenAPI] or [App.OpenAPIFor] as YAML, in the same order.
func YAML(document []byte) ([]byte, error) {
	if err := json.Unmarshal(document, new(json.RawMessage)); err != nil {
		return nil, fmt.Errorf("the document is not JSON: %w", err)
	}
	tokens := json.NewDecoder(bytes.NewReader(document)) // YAML's own parser misreads some JSON strings
	tokens.UseNumber()
	var out bytes.Buffer
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	err := errors.Join(encoder.Encode(yamlNode(tokens)), encoder.Close())
	return out.Bytes(), err
}

// YAML 1.1, which many tools still read, takes an ambiguous string for something else, and a number with
// an exponent for a string unless it has a dot and a sign.
var (
	ambiguous = regexp.MustCompile(`^(?i:y|n|yes|no|on|off|=|<<|[-+.]?[0-9].*)$`)
	dotless   = regexp.MustCompile(`^(-?[0-9]+)[eE]`)
	signless  = regexp.MustCompile(`[eE]([0-9])`)
)

// yamlNode reads the next value of valid JSON.
func yamlNode(tokens *json.Decoder) *yaml.Node {
	n := &yaml.Node{Kind: yaml.ScalarNode, Value: "null"}
	switch token, _ := tokens.Token(); token := token.(type) {
	case json.Delim:
		if n.Kind, n.Value = yaml.SequenceNode, ""; token == '{' {
			n.Kind = yaml.MappingNode
		}
		for tokens.More() {
			n.Content = append(n.Content, yamlNode(tokens))
		}
		_, _ = tokens.Token() // its end
	case string:
		if n.Tag, n.Value = "!!str", token; ambiguous.MatchString(token) {
			n.Style = yaml.DoubleQuotedStyle
		}
	case json.Number:
		n.Value = signless.ReplaceAllString(dotless.ReplaceAllString(token.String(), "${1}.0e"), "e+$1")
	case bool:
		n.Value = fmt.Sprint(token)
	}
	return n
}
