package schema

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	validator "github.com/santhosh-tekuri/jsonschema/v5"

	"github.com/praxis-go/praxis/internal/diag"
)

// Compiled is a schema that can validate.
type Compiled = validator.Schema

const documentURL = "praxis:///schema.json"

// Compile checks root and the definitions that it reaches, and returns it ready to validate.
// Formats are asserted, and no reference is ever loaded from outside.
func (s *Set) Compile(root *Schema) (*Compiled, error) {
	key, err := json.Marshal(root)
	if err != nil {
		return nil, err
	}
	if compiled := s.compiled[string(key)]; compiled != nil {
		return compiled, nil
	}
	defs, err := s.Definitions(root)
	if err != nil {
		return nil, err
	}
	document, err := json.Marshal(map[string]any{"allOf": []json.RawMessage{key}, "$defs": defs})
	if err != nil {
		return nil, err
	}
	compiled, err := s.compile(document)
	if err != nil {
		return nil, err
	}
	s.compiled[string(key)] = compiled
	return compiled, nil
}

func (s *Set) compile(document []byte) (*Compiled, error) {
	if err := s.checkFormats(document); err != nil {
		return nil, err
	}
	c := validator.NewCompiler()
	c.Draft, c.AssertFormat, c.ExtractAnnotations, c.Formats = validator.Draft2020, true, true, s.formats
	c.LoadURL = func(url string) (io.ReadCloser, error) {
		return nil, fmt.Errorf("$ref %q points outside the schema, and nothing is loaded from there", url)
	}
	if err := c.AddResource(documentURL, bytes.NewReader(document)); err != nil {
		return nil, invalid(err)
	}
	compiled, err := c.Compile(documentURL)
	if err != nil {
		return nil, invalid(err)
	}
	return compiled.AllOf[0], nil
}

// checkFormats refuses a format that would be published but not asserted.
func (s *Set) checkFormats(document []byte) error {
	decoded, err := Parse(document)
	Walk(decoded, func(schema map[string]any) bool {
		if name, ok := schema["format"].(string); ok && s.formats[name] == nil {
			hint := diag.Suggest(name, slices.Sorted(maps.Keys(s.formats)))
			err = fmt.Errorf("the schema uses the unknown format %q, which App.Format can add%s", name, hint)
		}
		return true
	})
	return err
}

func invalid(err error) error {
	if failed := firstCause(err); failed != nil {
		return fmt.Errorf("the schema is not valid at %s: %s", failed.InstanceLocation, failed.Message)
	}
	if failed, ok := errors.AsType[*validator.SchemaError](err); ok {
		err = failed.Err
	}
	text := strings.ReplaceAll(strings.TrimPrefix(err.Error(), "jsonschema: "), documentURL, "")
	return errors.New("the schema is not valid: " + text)
}

// Check validates the JSON text data, and describes its first fault.
func Check(s *Compiled, data []byte) error {
	value, err := Parse(data)
	if err != nil {
		return err
	}
	err = s.Validate(value)
	if failed := firstCause(err); failed != nil {
		return fmt.Errorf("at %q: %s", failed.InstanceLocation, failed.Message)
	}
	return err
}

func firstCause(err error) *validator.ValidationError {
	failed, _ := errors.AsType[*validator.ValidationError](err)
	for failed != nil && len(failed.Causes) > 0 {
		failed = failed.Causes[0]
	}
	return failed
}
