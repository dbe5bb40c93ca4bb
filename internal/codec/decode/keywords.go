package decode

import (
	"slices"

	"github.com/praxis-go/praxis/internal/codec/gotype"
	"github.com/praxis-go/praxis/internal/codec/rule"
	"github.com/praxis-go/praxis/internal/codec/scan"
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

// isStreamed reports whether one pass over a value of n's kind can check every keyword in flat.
func (c *Compiler) isStreamed(n *Node, src source, flat []*schema.Compiled) bool {
	some := func(has func(*schema.Compiled) bool) bool { return slices.ContainsFunc(flat, has) }
	switch {
	case n.kind == gotype.OneOf:
		return some(isUnionSchema) && !some(func(s *schema.Compiled) bool {
			return !isUnionSchema(s) && (c.needsRule(s) || listsValues(s) || constrainsContainers(s))
		})
	case some(c.needsRule):
		return false
	case n.kind == gotype.File:
		return true
	case n.quoted:
		return !some(func(s *schema.Compiled) bool {
			return (constrainsScalars(s) || listsValues(s)) && s.ContentMediaType == ""
		})
	case n.kind == gotype.Any || n.kind == gotype.Custom:
		return !some(func(s *schema.Compiled) bool {
			return listsValues(s) || constrainsScalars(s) || constrainsContainers(s) || slices.Contains(s.Types, "integer")
		})
	case n.kind == gotype.Struct:
		return !some(listsValues) && propertyNames(flat) == nil && describesFields(flat, fieldsOf(src))
	case n.kind == gotype.Map:
		return !slices.ContainsFunc(propertyNames(flat), func(s *schema.Compiled) bool {
			kinds, _ := rule.Types(s.Types)
			return kinds&scan.String == 0 || c.needsRule(s)
		}) && !some(func(s *schema.Compiled) bool {
			return listsValues(s) || len(s.Properties)+len(s.Required) > 0 || s.AdditionalProperties == false
		})
	case n.kind == gotype.Bool || n.kind.IsList():
		return !some(listsValues)
	}
	return true
}

// needsRule reports whether s has a keyword that only package rule checks.
func (c *Compiler) needsRule(s *schema.Compiled) bool {
	return s.Always != nil && !*s.Always || len(s.AnyOf) > 0 && !isNullable(s) || len(s.OneOf) > 0 ||
		s.Not != nil || s.If != nil || s.UnevaluatedProperties != nil || s.UnevaluatedItems != nil ||
		s.RecursiveRef != nil || s.DynamicRef != nil || s.DynamicAnchor != "" || s.RecursiveAnchor || c.Schemas.Anchors(s) != nil ||
		len(s.PatternProperties)+len(s.Dependencies)+len(s.DependentRequired)+len(s.DependentSchemas) > 0 ||
		s.Items != nil || len(s.PrefixItems) > 0 || s.Contains != nil
}

// propertyNames lists every schema that the name of a member has to meet.
func propertyNames(flat []*schema.Compiled) []*schema.Compiled {
	return flatten(gather(flat, func(s *schema.Compiled) *schema.Compiled { return s.PropertyNames }))
}

// allowsNull reports whether null passes all the schemas.
func (c *Compiler) allowsNull(schemas []*schema.Compiled) bool {
	for _, s := range schemas {
		for ; s != nil; s = s.Ref { // most say no at once
			if kinds, _ := rule.Types(s.Types); kinds&scan.Null == 0 {
				return false
			}
		}
	}
	d, r := rule.Document{Report: &rule.Report{Limits: declaredLimits}, Text: "null"}, c.rule(schemas...)
	return r != nil && d.Check(r, d.Token(0, 0))
}

func listsValues(s *schema.Compiled) bool { return s.Enum != nil || s.Constant != nil }

func constrainsScalars(s *schema.Compiled) bool {
	return s.Format != "" || s.Pattern != nil || s.MinLength >= 0 || s.MaxLength >= 0 || s.MultipleOf != nil ||
		s.Minimum != nil || s.Maximum != nil || s.ExclusiveMinimum != nil || s.ExclusiveMaximum != nil
}

func constrainsContainers(s *schema.Compiled) bool {
	return s.MinItems >= 0 || s.MaxItems >= 0 || s.Items2020 != nil || s.MinProperties >= 0 || s.MaxProperties >= 0 ||
		len(s.Properties)+len(s.Required) > 0 || s.AdditionalProperties != nil || s.UniqueItems || s.PropertyNames != nil
}

// describesFields reports whether flat speaks of the fields and of nothing else.
func describesFields(flat []*schema.Compiled, fields []gotype.Field) bool {
	names := schema.Names(fields)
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

func kindsOf(kind gotype.Kind) scan.Kind {
	switch kind {
	case gotype.Bool:
		return scan.Bool
	case gotype.Int, gotype.Uint, gotype.Float, gotype.Number:
		return scan.Number
	case gotype.Duration:
		return scan.Number | scan.String
	case gotype.Slice, gotype.Array:
		return scan.Array
	case gotype.Map, gotype.Struct, gotype.OneOf:
		return scan.Object
	case gotype.Any, gotype.Custom:
		return scan.Any &^ scan.Null
	default:
		return scan.String
	}
}

// setKinds narrows what the Go type can hold to what the type keywords allow. Null is left out.
func (n *Node) setKinds(flat []*schema.Compiled) {
	if n.kinds = kindsOf(n.kind); n.quoted {
		n.kinds = scan.String
	}
	n.whole = n.kind == gotype.Int || n.kind == gotype.Uint || n.kind == gotype.Duration
	for _, s := range flat {
		kinds, whole := rule.Types(s.Types)
		n.kinds, n.whole = n.kinds&kinds, n.whole || whole
		if n.kind == gotype.Any || n.kind == gotype.Custom { // only these tell what a parameter's text stands for
			n.narrow(s.OneOf)
			n.narrow(s.AnyOf)
		}
	}
	switch n.expected = rule.Expect(n.kinds, n.whole); {
	case n.quoted:
	case n.kind == gotype.File:
		n.expected.Detail, n.expected.Bound = "must be a file", "file"
	case n.kind == gotype.Time:
		n.expected.Detail = rule.Format("date-time").Detail
	case n.kind == gotype.Duration:
		n.expected.Detail = rule.Format(schema.DurationFormat).Detail
	}
}

// narrow keeps the kinds that the type keyword of one of the alternatives allows.
func (n *Node) narrow(alternatives []*schema.Compiled) {
	var names []string
	for _, s := range alternatives {
		if names = append(names, s.Types...); s.Types == nil {
			return
		}
	}
	kinds, whole := rule.Types(names)
	n.kinds, n.whole = n.kinds&kinds, n.whole || whole
}
