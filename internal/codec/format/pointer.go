package format

// isJSONPointer follows RFC 6901, section 3.
func isJSONPointer(s string) bool {
	for i := range len(s) {
		if s[i] == '~' && (i+1 == len(s) || s[i+1] != '0' && s[i+1] != '1') {
			return false
		}
	}
	return s == "" || s[0] == '/'
}

// isRelativeJSONPointer follows draft-bhutton-relative-json-pointer-00, where an index may be shifted, as in 0-1/name.
func isRelativeJSONPointer(s string) bool {
	s, ok := cutInteger(s)
	if ok && s != "" && (s[0] == '+' || s[0] == '-') {
		s, ok = cutInteger(s[1:])
	}
	return ok && (s == "#" || isJSONPointer(s))
}

// cutInteger returns what follows a number without a sign or a leading zero.
func cutInteger(s string) (rest string, ok bool) {
	n := digits.span(s)
	return s[n:], n == 1 || n > 1 && s[0] != '0'
}
