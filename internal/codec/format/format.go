// Package format checks the string formats of JSON Schema 2020-12, each by the grammar of its RFC.
//
// Every check takes time and memory at most linear in its argument, does not keep it, and is safe for concurrent use.
// Only regex, a name that needs IDNA and a malformed IPv6 address allocate.
package format

// Standard returns a new map of the checks by name. Beside the formats of 2020-12 it has ip-address and uriref, which
// are older names for ipv4 and uri-reference, and period from appendix A of RFC 3339.
//
// A regex has the syntax of package regexp, so that a handler can compile it, and at most 1,000 bytes.
func Standard() map[string]func(string) bool {
	return map[string]func(string) bool{
		"date-time":             isDateTime,
		"date":                  isDate,
		"time":                  isTime,
		"duration":              isDuration,
		"period":                isPeriod,
		"email":                 isEmail,
		"idn-email":             isIDNEmail,
		"hostname":              isHostname,
		"idn-hostname":          isIDNHostname,
		"ipv4":                  isIPv4,
		"ip-address":            isIPv4,
		"ipv6":                  isIPv6,
		"uri":                   uri.isAbsolute,
		"uri-reference":         uri.isReference,
		"uriref":                uri.isReference,
		"iri":                   iri.isAbsolute,
		"iri-reference":         iri.isReference,
		"uri-template":          isURITemplate,
		"uuid":                  isUUID,
		"json-pointer":          isJSONPointer,
		"relative-json-pointer": isRelativeJSONPointer,
		"regex":                 isRegex,
	}
}
