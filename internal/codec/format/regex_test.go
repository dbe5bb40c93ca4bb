package format

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCheapenDropsFoldingAndUnicodeClasses(t *testing.T) {
	for expr, want := range map[string]string{
		`(?i)[a-é](?si-U:b)`:      `(?m)[a-é](?sm-U:b)`,
		`\pL[\P{^l_u}]`:           `\d[\d]`,
		`\p{GREEK}\\pL\Q\pL\E\pN`: `\d\\pL\Q\pL\E\d`,
	} {
		assert.Equal(t, want, cheapen(expr))
	}
}

var regexPieces = strings.Fields(`( (? (?i (?m-i (?i- (?P<n> ) : [ [ [^ ] ] [:alpha:] - i j m s U a é | * {2} { } ^ \ \Q \E
	\p \pL \PN \p{ \p{^Lu} Greek L_c Letter Old_Italic any \d \x`)

func TestCheapenKeepsTheVerdict(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 30000 {
		var expr string
		for range 1 + r.IntN(6) {
			expr += regexPieces[r.IntN(len(regexPieces))]
		}
		require.Equal(t, parses(expr), isRegex(expr), expr)
	}
}

func FuzzCheapenKeepsTheVerdict(f *testing.F) {
	for _, expr := range append(regexPieces, `[(?i-j)]`, `[(?m-i)]`, `[(?i-U:]`, `[(?i-i)]`, `[(?s-i)]`, `[\pL-a]`, `[a-\pL]`) {
		f.Add(expr)
	}
	f.Fuzz(func(t *testing.T, expr string) {
		if len(expr) <= 200 {
			require.Equal(t, parses(expr), isRegex(expr), expr)
		}
	})
}
