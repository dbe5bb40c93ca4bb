package format

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// The limits of RFC 5321, section 4.5.3.1, in bytes.
const (
	maxLocalPart = 64
	maxMailbox   = 254
)

var (
	atomChars    = newCharset(alnumChars + "!#$%&'*+-/=?^_`{|}~")
	idnAtomChars = atomChars.andNonASCII()
)

// isEmail follows the Mailbox of RFC 5321, section 4.1.2: no display name, comment or white space around it.
func isEmail(s string) bool {
	domain, ok := cutLocalPart(s, atomChars)
	return ok && (isHostname(domain) || isAddressLiteral(domain))
}

// isIDNEmail follows RFC 6531, section 3.3. The domain need not be in normal form.
func isIDNEmail(s string) bool {
	domain, ok := cutLocalPart(s, idnAtomChars)
	return ok && utf8.ValidString(s) && (isAddressLiteral(domain) || isIDNHostname(norm.NFC.String(domain)))
}

// cutLocalPart returns what follows a valid local part and its @.
func cutLocalPart(s string, atom *charset) (domain string, ok bool) {
	if s == "" || len(s) > maxMailbox {
		return "", false
	}
	var n int
	if s[0] == '"' {
		n = quotedLen(s, atom)
	} else {
		n = dotStringLen(s, atom)
	}
	if n == 0 || n > maxLocalPart {
		return "", false
	}
	return strings.CutPrefix(s[n:], "@")
}

// dotStringLen measures the atoms, joined by dots, that s starts with. It returns 0 if one is empty.
func dotStringLen(s string, atom *charset) int {
	for i := 0; ; i++ {
		n := atom.span(s[i:])
		if n == 0 {
			return 0
		}
		if i += n; i == len(s) || s[i] != '.' {
			return i
		}
	}
}

// quotedLen measures the quoted string that s starts with. It returns 0 for a malformed one.
func quotedLen(s string, atom *charset) int {
	for i := 1; i < len(s); i++ {
		switch c := s[i]; {
		case c == '"':
			return i + 1
		case c == '\\' && i+1 < len(s) && isPrintable(s[i+1]):
			i++
		case c == '\\', !isPrintable(c) && !atom[c]:
			return 0
		}
	}
	return 0
}

func isPrintable(c byte) bool { return ' ' <= c && c <= '~' }

// isAddressLiteral follows RFC 5321, section 4.1.3. IPv6 is the only tag that is registered.
func isAddressLiteral(s string) bool {
	if len(s) < 2 || s[0] != '[' || s[len(s)-1] != ']' {
		return false
	}
	s = s[1 : len(s)-1]
	if tag, addr, ok := strings.Cut(s, ":"); ok {
		return strings.EqualFold(tag, "IPv6") && isIPv6(addr)
	}
	return isIPv4(s)
}
