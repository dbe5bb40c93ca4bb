package rule

import (
	"maps"
	"math"
	"slices"

	"github.com/praxis-go/praxis/internal/codec/scan"
)

// choice is an anyOf, or a oneOf.
type choice struct {
	alternatives []*Rule
	exclusive    bool
	tag          *tag // nil if the alternatives have none
}

// tag is a place where alternatives list the strings that they take: a property, or the value itself.
// One look at it rules most of them out.
type tag struct {
	property string
	isSelf   bool
	required bool // by every alternative
	values   scan.Names
	byValue  [][]*Rule // those that list the value, then the untagged ones
	untagged []*Rule
}

func (c *choice) kinds() (kinds scan.Kind) {
	for _, alternative := range c.alternatives {
		kinds |= alternative.kinds
	}
	return kinds
}

// parts visits r and all that has to hold with it.
func (r *Rule) parts(seen map[*Rule]bool, visit func(*Rule)) {
	if r != nil && !seen[r] {
		seen[r] = true
		visit(r)
		for _, part := range r.all {
			part.parts(seen, visit)
		}
	}
}

// strings returns a list that has every string which passes r, or nil if there is no such list.
func (r *Rule) strings() (values []string) {
	r.parts(map[*Rule]bool{}, func(part *Rule) {
		if part.text.Values != nil && (values == nil || len(part.text.Values) < len(values)) {
			values = part.text.Values
		}
	})
	return values
}

// findTag picks the place that leaves the fewest alternatives to try.
func (c *choice) findTag() {
	type place struct {
		property string
		isSelf   bool
	}
	lists, required := map[place]map[*Rule][]string{}, map[string]map[*Rule]bool{}
	note := func(p place, alternative *Rule, values []string) {
		if lists[p] == nil {
			lists[p] = map[*Rule][]string{}
		}
		if earlier := lists[p][alternative]; values != nil && (earlier == nil || len(values) < len(earlier)) {
			lists[p][alternative] = values
		}
	}
	var properties []string
	for _, alternative := range c.alternatives {
		note(place{isSelf: true}, alternative, alternative.strings())
		alternative.parts(map[*Rule]bool{}, func(part *Rule) {
			for i := 0; part.object != nil && i < len(part.object.properties); i++ {
				name, p := part.object.names.All()[i], part.object.properties[i]
				if required[name] == nil {
					required[name], properties = map[*Rule]bool{}, append(properties, name)
				}
				if note(place{property: name}, alternative, p.rule.strings()); p.required {
					required[name][alternative] = true
				}
			}
		})
	}
	least := len(c.alternatives)
	consider := func(t *tag) {
		if most := t.fill(c.alternatives, lists[place{t.property, t.isSelf}]); most < least {
			c.tag, least = t, most
		}
	}
	consider(&tag{isSelf: true})
	for _, name := range properties {
		consider(&tag{property: name, required: len(required[name]) == len(c.alternatives)})
	}
}

// fill sorts the alternatives by the strings that they list, and returns the most that one value
// leaves.
func (t *tag) fill(alternatives []*Rule, lists map[*Rule][]string) (most int) {
	if len(lists) < 2 {
		return math.MaxInt
	}
	byValue := map[string][]*Rule{}
	for _, alternative := range alternatives {
		if lists[alternative] == nil {
			t.untagged = append(t.untagged, alternative)
		}
		for _, value := range slices.Compact(slices.Sorted(slices.Values(lists[alternative]))) {
			byValue[value] = append(byValue[value], alternative)
		}
	}
	t.values = scan.NewNames(slices.Sorted(maps.Keys(byValue)))
	for _, value := range t.values.All() {
		t.byValue = append(t.byValue, append(byValue[value], t.untagged...))
		most = max(most, len(byValue[value])+len(t.untagged))
	}
	return most
}

// tagOf returns the token at the place of t, or -1.
func (d *Document) tagOf(t *tag, k int) int {
	switch {
	case t != nil && t.isSelf:
		return k
	case t != nil && d.Tokens[k].Kind == scan.Object:
		return d.Member(k, t.property)
	}
	return -1
}

// candidates returns the alternatives that the value at k may pass.
func (d *Document) candidates(c *choice, k int) []*Rule {
	j := d.tagOf(c.tag, k)
	if j < 0 || d.Tokens[j].Kind != scan.String {
		return c.alternatives
	}
	if i := c.tag.values.Find(d.Value(j)); i >= 0 {
		return c.tag.byValue[i]
	}
	return c.tag.untagged
}

func (d *Document) checkChoice(o *outcome, c *choice, k int) {
	candidates, passed := d.candidates(c, k), 0
	for _, alternative := range candidates {
		if d.holds(alternative, k) {
			if passed++; passed > 1 || !c.exclusive {
				break
			}
		}
	}
	switch kind := d.Tokens[k].Kind; {
	case passed == 1 || !o.fail():
	case passed > 1:
		d.Add(d.at(k), Fault{Rule: "oneOf", Detail: "must match exactly one alternative, but matches several"})
	case c.kinds()&kind == 0 && c.kinds() != 0:
		whole := !slices.ContainsFunc(c.alternatives, func(r *Rule) bool { return r.kinds&scan.Number != 0 && !r.whole })
		d.Mistype(d.at(k), Expect(c.kinds(), whole), kind, d.Value(k))
	case !slices.ContainsFunc(candidates, func(r *Rule) bool { return r.kinds&kind != 0 }) && len(candidates) < len(c.alternatives):
		d.explainTag(c, d.tagOf(c.tag, k))
	case c.tag != nil && c.tag.required && kind == scan.Object && d.tagOf(c.tag, k) < 0:
		fault := Missing(c.tag.property)
		if demand := Listed("enum", c.tag.values.All()); c.tag.untagged == nil {
			fault.Detail, fault.Bound = fault.Detail+", and "+demand.Detail, demand.Bound
		}
		d.Add(d.at(k), fault)
	default:
		closest, _ := d.closest(candidates, k)
		d.apply(o, closest, k)
	}
}

// explainTag reports that no alternative takes the string at j.
func (d *Document) explainTag(c *choice, j int) {
	d.Break(d.at(j), Listed("enum", c.tag.values.All()), scan.String, d.Value(j))
}

// closest returns the alternative that the value at k was most likely meant for, the first on a tie.
func (d *Document) closest(alternatives []*Rule, k int) (closest *Rule, least int) {
	least = math.MaxInt32
	for _, alternative := range alternatives {
		if distance := d.distance(alternative, k); distance < least || closest == nil {
			closest, least = alternative, distance
		}
	}
	return closest, least
}

// The weights of a distance. A member that is missing, unknown or wrong weighs two, and one that is
// right counts one in favour.
const (
	wrongType     = 1 << 28
	wrongConstant = 1 << 16
	rightConstant = -1 << 12
)

// distance tells how far the value at k is from passing r, by a look at its first level.
func (d *Document) distance(r *Rule, k int) (distance int) {
	kind := d.Tokens[k].Kind
	switch {
	case r.kinds&kind == 0 || !d.Spend(1):
		return wrongType
	case kind == scan.Object && r.object != nil:
		distance = d.objectDistance(r.object, k)
	case kind == scan.Array && r.array != nil:
		for j, end, position := k+1, d.Next(k), 0; j < end && r.array.ruleFor(position) != nil && !d.Halted; j, position = d.Next(j), position+1 {
			distance += d.memberDistance(r.array.ruleFor(position), j)
		}
	case kind&scan.Scalar != 0 && r.listed != nil && !d.holds(r, k):
		distance = 1
	}
	for _, part := range r.all {
		distance += d.distance(part, k)
	}
	for _, c := range r.choices {
		_, least := d.closest(d.candidates(c, k), k)
		distance += min(least, wrongConstant)
	}
	return max(min(distance, wrongType-1), -wrongType)
}

func (d *Document) objectDistance(rules *objectRules, k int) int {
	distance := 2 * len(rules.required)
	for j, end := k+1, d.Next(k); j < end && !d.Halted; j = d.Next(j + 1) {
		var o outcome
		if d.checkMember(&o, rules, j, false) {
			distance -= 2
		}
		if i := rules.names.Find(d.Value(j)); i >= 0 && rules.properties[i].rule != nil {
			distance += d.memberDistance(rules.properties[i].rule, j+1)
		} else if d.checkMember(&o, rules, j, true); o.failed {
			distance += 2
		}
	}
	return distance
}

func (d *Document) memberDistance(r *Rule, j int) int {
	switch isConstant, holds := len(r.listed) > 0 && len(r.listed[0].values) == 1, d.holds(r, j); {
	case isConstant && holds:
		return rightConstant
	case isConstant:
		return wrongConstant
	case holds:
		return -1
	}
	return 2
}
