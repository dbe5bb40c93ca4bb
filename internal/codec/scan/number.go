package scan

import (
	"math"
	"math/bits"
)

// NumberEnd reads a number.
func NumberEnd(text string, i int) int {
	if At(text, i) == '-' {
		i++
	}
	if At(text, i) == '0' {
		i++
	} else {
		i = digitsEnd(text, i)
	}
	if At(text, i) == '.' {
		i = digitsEnd(text, i+1)
	}
	if At(text, i)|0x20 == 'e' {
		if i++; At(text, i) == '+' || At(text, i) == '-' {
			i++
		}
		i = digitsEnd(text, i)
	}
	return i
}

func digitsEnd(text string, start int) int {
	i := start
	for At(text, i)-'0' <= 9 {
		i++
	}
	if i == start {
		return Bad
	}
	return i
}

// Int reads an integer that is written with at most 18 digits and nothing else. Any other number,
// even a well-formed one, gives [Bad].
func Int(text string, i int) (value int64, end int) {
	negative := At(text, i) == '-'
	if negative {
		i++
	}
	start := i
	for ; uint(i) < uint(len(text)) && text[i]-'0' <= 9; i++ {
		value = value*10 + int64(text[i]-'0')
	}
	if c := At(text, i); uint(i-start-1) >= 18 || c == '.' || c|0x20 == 'e' || i-start > 1 && text[start] == '0' {
		return 0, Bad
	}
	if negative {
		value = -value
	}
	return value, i
}

// ShortDigits is the number of digits up to which two decimals stay distinct as floats.
const ShortDigits = 15

// Float reads a number of at most 19 digits, and rounds it once. Any other number, even a well-formed
// one, gives [Bad], and so does an exponent that takes it past 18 decimals or 64 bits.
func Float(text string, i int) (value float64, digits, end int) {
	negative := At(text, i) == '-'
	if negative {
		i++
	}
	var mantissa uint64
	start, scale := i, 0
	for ; uint(i) < uint(len(text)) && text[i]-'0' <= 9; i++ {
		mantissa = mantissa*10 + uint64(text[i]-'0')
	}
	if digits = i - start; digits == 0 || digits > 1 && text[start] == '0' {
		return 0, 0, Bad
	}
	if At(text, i) == '.' {
		point := i
		for i++; uint(i) < uint(len(text)) && text[i]-'0' <= 9; i++ {
			mantissa = mantissa*10 + uint64(text[i]-'0')
		}
		if scale = i - point - 1; scale == 0 {
			return 0, 0, Bad
		}
	}
	if digits += scale; digits > 19 {
		return 0, 0, Bad
	}
	if At(text, i)|0x20 == 'e' {
		if mantissa, scale, i = withExponent(mantissa, scale, text, i+1); i == Bad {
			return 0, 0, Bad
		}
	}
	if mantissa <= 1<<53 {
		value = float64(int64(mantissa)) / float64(powersOfTen[scale]) // both are exact
	} else {
		value = quotient(mantissa, uint64(powersOfTen[scale]))
	}
	if negative {
		value = -value
	}
	return value, digits, i
}

// withExponent applies the exponent at i, of one or two digits, to mantissa / 10^scale.
func withExponent(mantissa uint64, scale int, text string, i int) (_ uint64, _, end int) {
	sign := At(text, i)
	if sign == '+' || sign == '-' {
		i++
	}
	if end = digitsEnd(text, i); end == Bad || end-i > 2 {
		return 0, 0, Bad
	}
	exponent := int(text[end-1]-'0') + (end-i-1)*10*int(text[i]-'0')
	if sign == '-' {
		exponent = -exponent
	}
	switch scale -= exponent; {
	case scale >= len(powersOfTen) || -scale >= len(powersOfTen):
		return 0, 0, Bad
	case scale >= 0:
		return mantissa, scale, end
	}
	high, low := bits.Mul64(mantissa, uint64(powersOfTen[-scale]))
	if high != 0 {
		return 0, 0, Bad
	}
	return low, 0, end
}

var powersOfTen = [19]int64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18}

// quotient divides to 62 bits or more, and keeps a trace of the remainder in the last one, so that
// the conversion to a float is the only rounding.
func quotient(a, b uint64) float64 {
	shiftA, shiftB := bits.LeadingZeros64(a), bits.LeadingZeros64(b)
	a, b = a<<shiftA, b<<shiftB
	q, remainder := bits.Div64(a>>2, a<<62, b)
	if remainder != 0 {
		q |= 1
	}
	return float64(int64(q)) * math.Float64frombits(uint64(1023+shiftB-shiftA-62)<<52)
}
