package format

import "strings"

var (
	// literalChars has the apostrophe, which RFC 6570 uses in its examples though its grammar leaves it out.
	literalChars  = newCharset(nameChars + ":/?#[]@")
	operatorChars = newCharset("+#" + "./;?&" + "=,!@|")
)

// isURITemplate follows RFC 6570, section 2, at level 4.
func isURITemplate(s string) bool {
	for {
		if s = skipEncoded(s, literalChars, isUCSOrPrivate); s == "" {
			return true
		}
		expression, rest, closed := strings.Cut(s, "}")
		if s[0] != '{' || !closed || !isExpression(expression[1:]) {
			return false
		}
		s = rest
	}
}

func isExpression(s string) bool {
	if s != "" && operatorChars[s[0]] {
		s = s[1:]
	}
	for variable := range strings.SplitSeq(s, ",") {
		name, length, hasLength := strings.Cut(variable, ":")
		if !hasLength {
			name = strings.TrimSuffix(name, "*")
		}
		if !isVariableName(name) || hasLength && !isPrefixLength(length) {
			return false
		}
	}
	return true
}

func isVariableName(s string) bool {
	for part := range strings.SplitSeq(s, ".") {
		if part == "" || skipEncoded(part, wordChars, nil) != "" {
			return false
		}
	}
	return true
}

func isPrefixLength(s string) bool { return s != "" && len(s) <= 4 && s[0] != '0' && digits.all(s) }
