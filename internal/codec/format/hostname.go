package format

const (
	maxHostname = 253
	maxLabel    = 63
)

var labelChars = newCharset(alnumChars + "-")

// isHostname follows RFC 1123, section 2.1. A name with a label in Punycode has to be valid under IDNA too.
func isHostname(s string) bool {
	if len(s) > maxHostname {
		return false
	}
	punycode := false
	for rest := s; ; {
		n := labelChars.span(rest)
		if n == 0 || n > maxLabel || rest[0] == '-' || rest[n-1] == '-' {
			return false
		}
		punycode = punycode || n > 4 && rest[2:4] == "--" && rest[0]|0x20 == 'x' && rest[1]|0x20 == 'n'
		if n == len(rest) {
			return !punycode || isIDNA(s)
		}
		if rest[n] != '.' {
			return false
		}
		rest = rest[n+1:]
	}
}

func isIDNHostname(s string) bool {
	if isASCII(s) {
		return isHostname(s)
	}
	return isIDNA(s)
}

func isASCII(s string) bool {
	for i := range len(s) {
		if s[i] >= 0x80 {
			return false
		}
	}
	return true
}
