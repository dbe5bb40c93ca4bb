package format_test

import (
	"math/rand/v2"
	"regexp/syntax"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/internal/codec/format"
)

var isRegex = format.Standard()["regex"]

func checkRegex(t *testing.T, expr string) {
	_, err := syntax.Parse(expr, syntax.Perl)
	require.Equal(t, err == nil && len(expr) <= 1000, isRegex(expr), "%q: %v", expr, err)
}

// regexPieces has those of groups and repeats, of brackets, and of escapes.
var regexPieces = [][]string{
	strings.Fields(`( ) ) (a) (a{40}) (? (?: (?i) (?s-U: (?P<n> (?< > - i : | a a ^ * + ? { } , 0 7 {0} {0,} {2} {30,} {3,2} {1,1000} {1001} {99999999999999999999} \Q \E \b`),
	strings.Fields(`[ [ [^ ] ] ] - - [: :] [:alpha:] [:^word:] alpha a z é \d \pL \n \t \x61 \141 \] \b \Q`),
	strings.Fields(`\ \ \x \x{ \p \P{ \p{^ } } 0 1 8 a f g z C _ + é 10ffff 110000 L Greek l_c Letter Old_Italic any` + " \xff"),
}

func TestRegexAgreesWithPackageRegexp(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 60000 {
		kind := r.IntN(len(regexPieces))
		expr := regexPieces[kind][0][:r.IntN(2)]
		for range 1 + r.IntN(7) {
			pieces := regexPieces[kind]
			if r.IntN(10) == 0 {
				pieces = regexPieces[r.IntN(len(regexPieces))]
			}
			expr += pieces[r.IntN(len(pieces))]
		}
		checkRegex(t, expr)
	}
}

func TestLongestRegexesAreWithinTheLimitsOfPackageRegexp(t *testing.T) {
	for _, expr := range []string{
		rep("(", 500) + rep(")", 500), rep("(|", 250) + rep(")*", 250), rep("(|.", 200) + rep(")*", 200),
		rep(".", 498) + "a|" + rep(".", 498) + "b", "(" + rep("|", 990) + "){1000}", "(" + rep("()", 494) + "){0,1000}",
	} {
		require.True(t, isRegex(expr), expr)
		checkRegex(t, expr)
	}
}

func FuzzRegex(f *testing.F) {
	for _, expr := range []string{`^(?P<n>a{2,30}|[^\d[:alpha:]b-\x{10ffff}]){3}?$`, `(?i-s:\p{^Greek}\Q*\E\012)+`, `(a{9}(?i){9}){0}`} {
		f.Add(expr)
	}
	f.Fuzz(checkRegex)
}
