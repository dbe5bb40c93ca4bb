package schema

// Walk calls visit for each schema object in a decoded document, outermost first, and goes into
// those for which it returns true. Values that are data, such as examples, are left alone.
func Walk(document any, visit func(schema map[string]any) bool) {
	switch node := document.(type) {
	case []any:
		for _, item := range node {
			Walk(item, visit)
		}
	case map[string]any:
		if !visit(node) {
			return
		}
		for keyword, value := range node {
			switch keyword {
			case "const", "enum", "default", "examples":
			case "properties", "patternProperties", "dependentSchemas", "$defs", "definitions":
				members, _ := value.(map[string]any)
				for _, member := range members {
					Walk(member, visit)
				}
			default:
				Walk(value, visit)
			}
		}
	}
}

// RewriteRefs replaces each $ref of a decoded document, except inside a resource with its own $id.
func RewriteRefs(document any, rewrite func(ref string) string) {
	Walk(document, func(s map[string]any) bool {
		if s["$id"] != nil {
			return false
		}
		if ref, ok := s["$ref"].(string); ok {
			s["$ref"] = rewrite(ref)
		}
		return true
	})
}
