package decode

import (
	"slices"
	"strings"

	"github.com/go-faster/jx"

	"github.com/praxis-go/praxis/internal/codec/gotype"
	"github.com/praxis-go/praxis/internal/codec/schema"
)

// flatten lists every schema that a value other than null has to meet.
func flatten(schemas []*schema.Compiled) []*schema.Compiled {
	var flat []*schema.Compiled
	var add func(s *schema.Compiled)
	add = func(s *schema.Compiled) {
		if s == nil || s.Comment == schema.ConditionComment || slices.Contains(flat, s) {
			return
		}
		flat = append(flat, s)
		add(s.Ref)
		if isNullable(s) {
			add(s.AnyOf[0])
		}
		for _, part := range s.AllOf {
			add(part)
		}
	}
	for _, s := range schemas {
		add(s)
	}
	return flat
}

// isNullable reports whether the anyOf of s only adds null to another schema.
func isNullable(s *schema.Compiled) bool {
	return len(s.AnyOf) == 2 && slices.Equal(s.AnyOf[1].Types, []string{"null"})
}

func gather(flat []*schema.Compiled, pick func(*schema.Compiled) *schema.Compiled) []*schema.Compiled {
	var picked []*schema.Compiled
	for _, s := range flat {
		if one := pick(s); one != nil {
			picked = append(picked, one)
		}
	}
	return picked
}

func additional(flat []*schema.Compiled) []*schema.Compiled {
	return gather(flat, func(s *schema.Compiled) *schema.Compiled {
		rest, _ := s.AdditionalProperties.(*schema.Compiled)
		return rest
	})
}

// isNative reports whether this package has a check for every keyword in flat, on n's kind.
func (n *Node) isNative(flat []*schema.Compiled) bool {
	if slices.ContainsFunc(flat, isExotic) {
		return false
	}
	switch {
	case n.kind == gotype.File:
		return true
	case n.quoted:
		return !slices.ContainsFunc(flat, func(s *schema.Compiled) bool { return constrainsScalars(s) && s.ContentMediaType == "" })
	case n.kind == gotype.Any || n.kind == gotype.Custom:
		return !slices.ContainsFunc(flat, func(s *schema.Compiled) bool {
			return listsValues(s) || constrainsScalars(s) || constrainsContainers(s) || slices.Contains(s.Types, "integer")
		})
	case n.kind == gotype.Struct:
		return !slices.ContainsFunc(flat, listsValues) && describesFields(flat, n)
	case n.kind == gotype.Map:
		return !slices.ContainsFunc(flat, func(s *schema.Compiled) bool {
			return listsValues(s) || len(s.Properties)+len(s.Required) > 0 || s.AdditionalProperties == false
		})
	case n.kind == gotype.Bool || n.kind.IsList():
		return !slices.ContainsFunc(flat, listsValues)
	}
	return true
}

// isExotic reports whether s has a keyword that only the general validator checks.
func isExotic(s *schema.Compiled) bool {
	return s.Always != nil && !*s.Always || len(s.AnyOf) > 0 && !isNullable(s) || len(s.OneOf) > 0 ||
		s.Not != nil || s.If != nil || s.RecursiveRef != nil || s.DynamicRef != nil || s.DynamicAnchor != "" ||
		s.PropertyNames != nil || s.UnevaluatedProperties != nil ||
		len(s.PatternProperties)+len(s.Dependencies)+len(s.DependentRequired)+len(s.DependentSchemas) > 0 ||
		s.UniqueItems || s.Items != nil || len(s.PrefixItems) > 0 || s.Contains != nil || s.UnevaluatedItems != nil
}

func listsValues(s *schema.Compiled) bool { return s.Enum != nil || s.Constant != nil }

func constrainsScalars(s *schema.Compiled) bool {
	return s.Format != "" || s.Pattern != nil || s.MinLength >= 0 || s.MaxLength >= 0 || s.MultipleOf != nil ||
		s.Minimum != nil || s.Maximum != nil || s.ExclusiveMinimum != nil || s.ExclusiveMaximum != nil
}

func constrainsContainers(s *schema.Compiled) bool {
	return s.MinItems >= 0 || s.MaxItems >= 0 || s.Items2020 != nil || s.MinProperties >= 0 || s.MaxProperties >= 0 ||
		len(s.Properties)+len(s.Required) > 0 || s.AdditionalProperties != nil
}

// describesFields reports whether flat speaks of the fields of n's struct and of nothing else.
func describesFields(flat []*schema.Compiled, n *Node) bool {
	names := schema.Names(gotype.Fields(n.typ))
	for _, s := range flat {
		described := 0
		for _, name := range names {
			if s.Properties[name] != nil {
				described++
			}
		}
		if described != len(s.Properties) || s.AdditionalProperties == false && described != len(names) ||
			slices.ContainsFunc(s.Required, func(name string) bool { return !slices.Contains(names, name) }) {
			return false
		}
	}
	return len(additional(flat)) == 0
}

func shapeTokens(kind gotype.Kind) tokenSet {
	switch kind {
	case gotype.Bool:
		return tokens(jx.Bool)
	case gotype.Int, gotype.Uint, gotype.Float, gotype.Number:
		return tokens(jx.Number)
	case gotype.Duration:
		return tokens(jx.Number, jx.String)
	case gotype.Slice, gotype.Array:
		return tokens(jx.Array)
	case gotype.Map, gotype.Struct:
		return tokens(jx.Object)
	case gotype.Any, gotype.Custom:
		return tokens(jx.Bool, jx.Number, jx.String, jx.Array, jx.Object)
	default:
		return tokens(jx.String)
	}
}

var typeTokens = map[string]jx.Type{
	"boolean": jx.Bool, "integer": jx.Number, "number": jx.Number, "string": jx.String, "array": jx.Array, "object": jx.Object,
}

// setTokens narrows what the Go type can hold to what the type keywords allow. Null is left out.
func (n *Node) setTokens(flat []*schema.Compiled) {
	n.tokens = shapeTokens(n.kind)
	if n.quoted {
		n.tokens = tokens(jx.String)
	}
	n.number.whole = n.kind == gotype.Int || n.kind == gotype.Uint || n.kind == gotype.Duration
	for _, s := range flat {
		if len(s.Types) == 0 {
			continue
		}
		var allowed tokenSet
		for _, name := range s.Types {
			allowed |= tokens(typeTokens[name])
		}
		n.tokens &= allowed
		n.number.whole = n.number.whole || slices.Contains(s.Types, "integer") && !slices.Contains(s.Types, "number")
	}
	n.expected = n.describeTokens()
}

func (n *Node) describeTokens() string {
	switch {
	case n.quoted:
	case n.kind == gotype.File:
		return "a file"
	case n.kind == gotype.Time:
		return formatWords("date-time")
	case n.kind == gotype.Duration:
		return formatWords(schema.DurationFormat)
	}
	var names []string
	for _, name := range []string{"boolean", "integer", "number", "string", "array", "object"} {
		if n.tokens.has(typeTokens[name]) && (typeTokens[name] != jx.Number || n.number.whole == (name == "integer")) {
			names = append(names, name)
		}
	}
	return typeWords(names)
}

func typeWords(types []string) string {
	words := map[string]string{
		"boolean": "true or false", "integer": "an integer", "number": "a number", "string": "a string",
		"array": "an array", "object": "an object", "null": "null",
	}
	if len(types) == 0 {
		return "null"
	}
	names := make([]string, len(types))
	for i, name := range types {
		names[i] = words[name]
	}
	return strings.Join(names, " or ")
}
