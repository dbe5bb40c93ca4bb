package testkit

import (
	"fmt"
	"strings"

	"pgregory.net/rapid"
)

// Keywords lists those that [DrawSchema] uses, which is every one of JSON Schema 2020-12 that can
// refuse a value, and what these go with.
var Keywords = strings.Fields(`type const enum format minLength maxLength pattern minimum maximum exclusiveMinimum exclusiveMaximum
	multipleOf minItems maxItems uniqueItems items prefixItems contains minContains maxContains minProperties maxProperties required
	properties patternProperties additionalProperties propertyNames dependentRequired dependentSchemas dependencies allOf anyOf oneOf
	not if unevaluatedItems unevaluatedProperties $ref $dynamicRef`)

const definitions = 3

// DrawSchema returns a schema that may be recursive, over the few names and values of [DrawValue].
func DrawSchema(t *rapid.T) string {
	var defs []string
	for i := range definitions {
		defs = append(defs, fmt.Sprintf(`"d%d":{%s}`, i, drawKeywords(t, 1, i)))
	}
	if !oneIn(t, 4) {
		return strings.ReplaceAll(fmt.Sprintf(`{"$defs":{%s},%s}`, strings.Join(defs, ","), drawKeywords(t, 0, -1)), `"$dynamicRef":"#node"`, `"title":""`)
	}
	// The outer resource takes the inner one's anchor over.
	inner := fmt.Sprintf(`{"$id":"urn:inner","$dynamicAnchor":"node","$defs":{%s},%s}`, strings.Join(defs, ","), drawKeywords(t, 0, -1))
	return fmt.Sprintf(`{"$id":"urn:outer","$dynamicAnchor":"node","$defs":{"inner":%s},"$ref":"urn:inner",%s}`,
		inner, pick(t, `"title":""`, `"maxItems":2`, `"maxProperties":1`, `"unevaluatedProperties":false`))
}

// drawKeywords refers to the same value only through the definitions after the given one, so that no
// schema refers to itself without end. Past them all, it has gone down a level.
func drawKeywords(t *rapid.T, depth, after int) string {
	var members []string
	seen := map[string]bool{}
	for range pick(t, 2, 1, 3, 4) {
		keyword := Keywords[rapid.Uint64().Draw(t, "keyword")*0x9E3779B97F4A7C15>>32%uint64(len(Keywords))]
		if depth < 2 && oneIn(t, 3) {
			keyword = pick(t, "properties", "items", "oneOf", "$ref", "allOf", "anyOf", "additionalProperties")
		}
		if value := drawKeyword(t, keyword, depth, after); !seen[keyword] && value != "" {
			seen[keyword], members = true, append(members, fmt.Sprintf(`%q:%s`, keyword, value))
		}
	}
	return strings.Join(append(members, `"description":""`), ",")
}

func drawKeyword(t *rapid.T, keyword string, depth, after int) string {
	const below = -2
	sub := func(after int) string {
		switch {
		case oneIn(t, 12):
			return pick(t, "true", "false")
		case after == below && oneIn(t, 3):
			return pick(t, `{"$ref":"#"}`, `{"$ref":"#/$defs/d0"}`, `{"$ref":"#/$defs/d1"}`, `{"$ref":"#/$defs/d2"}`)
		case depth >= 3 || oneIn(t, 4):
			return pick(t, `{"const":"a"}`, `{"const":"b"}`, `{"type":"integer"}`, `{"type":"string"}`, `{"required":["a"]}`, `{"enum":["a","ab"]}`,
				`{"properties":{"a":{"const":"a"}}}`, `{"properties":{"a":{"const":"b"}},"required":["a"]}`)
		}
		return "{" + drawKeywords(t, depth+1, after) + "}"
	}
	switch keyword {
	case "type":
		return pick(t, `"object"`, `"array"`, `"integer"`, `["number","null"]`, `["string","boolean","object"]`, `["array","object"]`)
	case "const":
		return DrawValue(t, 2)
	case "enum":
		return pick(t, `["a","b",1,null]`, `[[1],{"a":1},true,2.5]`, `[{},[],0,""]`)
	case "format":
		return pick(t, `"ipv4"`, `"int32"`, `"float"`, `"date"`)
	case "pattern":
		return pick(t, `"^a"`, `"^[a-b]*$"`, `"é"`)
	case "minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum":
		return pick(t, "1", "2.5", "0", "-1", "1e10")
	case "multipleOf":
		return pick(t, "2", "0.5", "1e2", "12345678901234567890123")
	case "uniqueItems":
		return "true"
	case "required":
		return pick(t, `["a"]`, `["b","a"]`, `["xy"]`)
	case "dependentRequired":
		return `{"a":["b"]}`
	case "dependencies":
		return `{"b":["a"],"c":` + sub(after) + "}"
	case "dependentSchemas":
		return `{"a":` + sub(after) + "}"
	case "properties":
		return `{"a":` + sub(below) + `,` + pick(t, `"b":`, `"c":`) + sub(below) + "}"
	case "patternProperties":
		return `{"^x":` + sub(below) + `,"[ay]$":` + sub(below) + "}"
	case "prefixItems":
		return "[" + sub(below) + "," + sub(below) + "]"
	case "items", "contains", "additionalProperties", "propertyNames", "unevaluatedItems", "unevaluatedProperties":
		return pick(t, sub(below), sub(below), "false")
	case "allOf", "anyOf", "oneOf":
		return "[" + sub(after) + "," + sub(after) + pick(t, "", ","+sub(after)) + "]"
	case "not":
		return sub(after)
	case "if":
		return sub(after) + `,"then":` + sub(after) + pick(t, "", `,"else":`+sub(after))
	case "$ref":
		if after+1 >= definitions {
			return ""
		}
		return fmt.Sprintf(`"#/$defs/d%d"`, rapid.IntRange(max(after+1, 0), definitions-1).Draw(t, "definition"))
	case "$dynamicRef":
		if after != below {
			return ""
		}
		return `"#node"`
	}
	return pick(t, "1", "2", "0") // a count
}

// DrawValue returns JSON that is nested less the greater depth is.
func DrawValue(t *rapid.T, depth int) string {
	if depth >= 3 || oneIn(t, 4-min(depth, 2)) {
		return pick(t, `"a"`, `"b"`, `"\u0061"`, `"ab"`, `""`, `"é"`, `"1.2.3.4"`, "1", "1.0", "10e-1", "2", "2.5", "0", "-0.0", "-1", "100", "3e9", "4e38",
			"24691357802469135780246", "true", "false", "null", "[]", "{}")
	}
	var members []string
	if oneIn(t, 2) {
		for range pick(t, 2, 1, 3) {
			members = append(members, DrawValue(t, depth+1))
		}
		return "[" + strings.Join(members, ", ") + "]"
	}
	for _, name := range rapid.Permutation([]string{pick(t, "a", `\u0061`), "b", "c", "xy"}).Draw(t, "names")[:pick(t, 2, 1, 3, 4)] {
		members = append(members, `"`+name+`":`+DrawValue(t, depth+1))
	}
	return "{" + strings.Join(members, ",") + "}"
}
