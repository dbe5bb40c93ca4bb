package format

import "net/netip"

// isIPv4 accepts four decimal bytes. A leading zero is refused, since some programs read it as octal.
// It does without netip, which allocates an error for each refusal.
func isIPv4(s string) bool {
	dots, value, width := 0, 0, 0
	for i := range len(s) {
		switch c := s[i]; {
		case c == '.' && width > 0:
			dots, value, width = dots+1, 0, 0
		case c-'0' <= 9 && (width == 0 || value > 0):
			if value, width = value*10+int(c-'0'), width+1; value > 255 {
				return false
			}
		default:
			return false
		}
	}
	return dots == 3 && width > 0
}

// ipv6Chars leaves out the % of a zone, which netip would accept and keep.
var ipv6Chars = newCharset(hexDigitChars + ":.")

// isIPv6 follows RFC 4291, section 2.2.
func isIPv6(s string) bool {
	if !ipv6Chars.all(s) {
		return false
	}
	addr, err := netip.ParseAddr(s)
	return err == nil && addr.Is6()
}
