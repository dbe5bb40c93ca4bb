package format

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/idna"
)

// registration checks normal form, joiners, direction and lengths. Its check of hyphens counts bytes where the RFC
// counts characters, and it follows UTS 46 in allowing symbols, so isULabel sees to both.
var registration = idna.New(idna.ValidateForRegistration(), idna.CheckHyphens(false))

// isIDNA reports whether s is a domain name under IDNA2008 (RFC 5890 to 5893), with labels in Unicode or Punycode.
func isIDNA(s string) bool {
	// Punycode takes quadratic time, and at least a byte for each character.
	if utf8.RuneCountInString(s) > maxHostname {
		return false
	}
	s = strings.Map(foldForDNS, s)
	for label := range strings.SplitSeq(s, ".") {
		if !isIDNALabel(label) {
			return false
		}
	}
	_, err := registration.ToASCII(s)
	return err == nil
}

// foldForDNS lowers the case of ASCII and turns the full stops of RFC 3490, section 3.1, into dots.
func foldForDNS(r rune) rune {
	switch {
	case 'A' <= r && r <= 'Z':
		return r + 'a' - 'A'
	case r == '\u3002', r == '\uff0e', r == '\uff61':
		return '.'
	}
	return r
}

func isIDNALabel(label string) bool {
	switch {
	case utf8.RuneCountInString(label) > maxLabel:
		return false
	case strings.HasPrefix(label, "xn--"):
		decoded, err := idna.ToUnicode(label)
		if err != nil {
			return false
		}
		encoded, err := idna.ToASCII(decoded)
		return err == nil && encoded == label && isULabel([]rune(decoded))
	case isASCII(label):
		return isHostname(label)
	}
	return isULabel([]rune(label))
}

// isULabel checks the hyphens (RFC 5891, section 4.2.3.1) and the characters of a label that is not empty.
func isULabel(label []rune) bool {
	if label[0] == '-' || label[len(label)-1] == '-' || len(label) >= 4 && label[2] == '-' && label[3] == '-' {
		return false
	}
	for i := range label {
		if !isAllowedAt(label, i) {
			return false
		}
	}
	return true
}

// isAllowedAt follows RFC 5892: the exceptions of section 2.6, the rules of context in appendix A, and the categories.
// The two kinds of Arabic digits need no rule here, since the rule of direction already keeps them apart.
func isAllowedAt(label []rune, i int) bool {
	var before, after rune
	if i > 0 {
		before = label[i-1]
	}
	if i+1 < len(label) {
		after = label[i+1]
	}
	switch label[i] {
	case '-', '\u06fd', '\u06fe', '\u0f0b', '\u3007':
		return true
	case '\u200c', '\u200d': // the joiners, which registration checks
		return true
	case '\u00b7': // middle dot
		return before == 'l' && after == 'l'
	case '\u0375': // keraia
		return unicode.Is(unicode.Greek, after)
	case '\u05f3', '\u05f4': // geresh and gershayim
		return unicode.Is(unicode.Hebrew, before)
	case '\u30fb': // katakana middle dot
		return slices.ContainsFunc(label, isJapanese)
	}
	return unicode.In(label[i], unicode.L, unicode.Nd, unicode.Mn, unicode.Mc) && !unicode.Is(disallowed, label[i])
}

func isJapanese(r rune) bool { return unicode.In(r, unicode.Hiragana, unicode.Katakana, unicode.Han) }

// disallowed has the letters and marks that RFC 5892 excludes in sections 2.4, 2.6 and 2.9.
var disallowed = &unicode.RangeTable{
	R16: []unicode.Range16{
		{Lo: 0x0640, Hi: 0x0640, Stride: 1}, // tatweel
		{Lo: 0x07fa, Hi: 0x07fa, Stride: 1}, // lajanyalan
		{Lo: 0x1100, Hi: 0x11ff, Stride: 1}, // jamo
		{Lo: 0x20d0, Hi: 0x20ff, Stride: 1}, // marks for symbols
		{Lo: 0x302e, Hi: 0x302f, Stride: 1}, // Hangul tone marks
		{Lo: 0x3031, Hi: 0x3035, Stride: 1}, // vertical kana repeat marks
		{Lo: 0x303b, Hi: 0x303b, Stride: 1}, // vertical iteration mark
		{Lo: 0xa960, Hi: 0xa97f, Stride: 1}, // jamo
		{Lo: 0xd7b0, Hi: 0xd7ff, Stride: 1}, // jamo
	},
	R32: []unicode.Range32{{Lo: 0x1d100, Hi: 0x1d24f, Stride: 1}}, // musical notation
}
