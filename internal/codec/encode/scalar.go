package encode

import (
	"fmt"
	"math"
	"strconv"
	"unicode/utf8"
)

// escapes holds the escape of each ASCII byte that needs one. Like encoding/json it includes those
// that mean something in HTML.
var escapes = func() (table [utf8.RuneSelf]string) {
	for c := range table {
		if c < ' ' || c == '<' || c == '>' || c == '&' {
			table[c] = fmt.Sprintf(`\u%04x`, c)
		}
	}
	for c, letter := range map[byte]string{'"': `"`, '\\': `\`, '\b': "b", '\f': "f", '\n': "n", '\r': "r", '\t': "t"} {
		table[c] = `\` + letter
	}
	return table
}()

var isPlain = func() (table [256]bool) {
	for c, escape := range escapes {
		table[c] = escape == ""
	}
	return table
}()

func appendString(b []byte, s string) []byte {
	if free := b[len(b):cap(b)]; len(s) <= 16 && len(free) >= len(s)+2 { // a short one is copied as it is checked
		i, inside := 0, free[1:][:len(s)]
		for ; i < len(s) && isPlain[s[i]]; i++ {
			inside[i] = s[i]
		}
		if i == len(s) {
			free[0], free[i+1] = '"', '"'
			return b[:len(b)+i+2]
		}
	}
	b = append(b, '"')
	copied := 0
	for i := 0; i < len(s); {
		if isPlain[s[i]] {
			i++
			continue
		}
		escape, width := escapeAt(s[i:])
		if escape != "" {
			b, copied = append(append(b, s[copied:i]...), escape...), i+width
		}
		i += width
	}
	return append(append(b, s[copied:]...), '"')
}

func escapeAt(s string) (escape string, width int) {
	switch r, width := utf8.DecodeRuneInString(s); {
	case r < utf8.RuneSelf:
		return escapes[r], 1
	case r == utf8.RuneError && width == 1:
		return `\ufffd`, 1
	case r == '\u2028':
		return `\u2028`, width
	case r == '\u2029':
		return `\u2029`, width
	default:
		return "", width
	}
}

const digits = "0123456789"

func appendInt(b []byte, n int64) []byte {
	if n < 0 {
		return strconv.AppendInt(b, n, 10)
	}
	return appendUint(b, uint64(n))
}

// appendUint spares small numbers the buffer and the copy that strconv takes.
func appendUint(b []byte, n uint64) []byte {
	switch {
	case n < 10:
		return append(b, digits[n])
	case n < 100:
		return append(b, digits[n/10], digits[n%10])
	case n < 1000:
		return append(b, digits[n/100], digits[n/10%10], digits[n%10])
	default:
		return strconv.AppendUint(b, n, 10)
	}
}

// appendFloat writes the shortest decimal that reads back as f, in the notation of JavaScript.
func appendFloat(b []byte, f float64, bits int) []byte {
	size := math.Abs(f)
	if math.IsNaN(f) || math.IsInf(f, 0) {
		panic(failure{fmt.Errorf("the number %v has no JSON form", f)})
	}
	if scaled := math.Round(size * 1e4); bits == 64 && size < 1e10 && scaled/1e4 == size {
		return appendFixed(b, math.Signbit(f), uint64(scaled))
	}
	small, large := size < 1e-6, size >= 1e21
	if bits == 32 {
		small, large = float32(size) < 1e-6, float32(size) >= 1e21
	}
	if size == 0 || !small && !large {
		return strconv.AppendFloat(b, f, 'f', -1, bits)
	}
	b = strconv.AppendFloat(b, f, 'e', -1, bits)
	if end := len(b); string(b[end-4:end-1]) == "e-0" {
		b = append(b[:end-2], b[end-1])
	}
	return b
}

// appendFixed writes a count of ten-thousandths. Amounts and measures mostly are one, and have so
// few digits that no shorter decimal can stand for the same float.
func appendFixed(b []byte, negative bool, count uint64) []byte {
	if negative {
		b = append(b, '-')
	}
	b = appendUint(b, count/1e4)
	fraction := count % 1e4
	if fraction > 0 {
		b = append(b, '.')
	}
	for ; fraction > 0; fraction = fraction % 1e3 * 10 {
		b = append(b, digits[fraction/1e3])
	}
	return b
}
