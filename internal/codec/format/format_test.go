package format_test

import (
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/internal/codec/format"
	"github.com/praxis-go/praxis/internal/testkit"
)

var rep = strings.Repeat

// cases has a typical value first.
var cases = map[string]struct{ valid, invalid []string }{
	"date-time": {
		[]string{"2026-03-04T10:20:30Z", "2026-03-04t10:20:30.5z", "2015-06-30T19:59:60-04:00", "9999-12-31T23:59:60Z", "0000-01-01T00:00:00+23:59"},
		[]string{"", "2026-03-04", "2026-03-04T", "2026-03-04 10:20:30Z", "2026-03-04T10:20:30", "2026-03-04T1:20:30Z", "2026-03-04T10:20:30,5Z", "2026-02-29T10:20:30Z", "2026-03-04T10:20:60Z"},
	},
	"date": {
		[]string{"2026-03-04", "2000-02-29", "2024-02-29", "0000-02-29"},
		[]string{"1900-02-29", "2026-04-31", "2026-00-01", "2026-13-01", "2026-01-00", "20x6-01-01", "x026-01-01", "2026-1-001", "2026/03/04"},
	},
	"time": {
		[]string{"10:20:30Z", "10:20:30.0123456789012+05:45", "05:29:60+05:30", "00:00:60-23:59"},
		[]string{"+1:00:00Z", "10:+1:00Z", "10:20:30.Z", "10:20:30.5", "10:20:30+0530", "10:20:30+24:00", "10:20:30-01:60", "23:59:60+02:00", "24:00:00Z"},
	},
	"duration": {
		[]string{"P3DT4H", "P7W", "PT90M", "P2Y3M", "P3M4DT5M6S"},
		[]string{"P", "PT", "P3DT", "P3", "PD", "P3Y4D", "PT3H4S", "P3D4D", "P3W4D", "P3WT4H", "PT1.5H", "PT3HT4M", "3D"},
	},
	"period": {
		[]string{"2026-03-04T10:20:30Z/P3D", "P3D/2026-03-04T10:20:30Z", "2026-03-04T10:20:30Z/2026-03-05T10:20:30Z"},
		[]string{"P3D/P4D", "2026-03-04T10:20:30Z", "2026-03-04T10:20:30Z/", "2026-03-04/P3D"},
	},
	"email": {
		[]string{"ada.lovelace+tag@mail.example.org", "a@b", `"a \" @b"@c.example`, "a@[10.0.0.1]", "a@[ipv6:fe80::1]", rep("a", 64) + "@b.example"},
		[]string{" a@b.example", "a@b.example ", "Ada <a@b.example>", "a(x)@b.example", "a..b@c", "a.@c", "a@b@c", "a@", "a", `"a"b@c`, `"a@c`, `"a\`, "\"a\nb\"@c", "é@b", `"é"@b`, "a@é", "a@b.-c", "a@[fe80::1]", "a@[]", "x y@[10.0.0.1]", rep("a", 65) + "@b", "a@" + rep("b.", 126) + "c"},
	},
	"idn-email": {
		[]string{"jörg@bücher.example", `"é é"@b.example`, "a@bu\u0308cher.example", "é@[10.0.0.1]"},
		[]string{"é", "é é@b", "\xff@b", "a@☃.example", `"\é"@b`, rep("é", 33) + "@b"},
	},
	"hostname": {
		[]string{"api.eu-west-1.example.org", "A", "3com.example", "r3---sn.example", "XN--Bcher-KVA.example", "r3---sn.xn--bcher-kva", rep("a.", 126) + "b"},
		[]string{"a.-b.c", "a-.b", "a..b", "a.", "a_b", "a b", "bücher.example", "xn--0.example", "xn--n3h.example", rep("a", 64), rep("a.", 126) + "bc"},
	},
	"idn-hostname": {
		[]string{"bücher.example", "Bücher.Example", "straße.example", "例え。テスト", "col·legi.example", "é--a", "שלום.example", "plain.example"},
		[]string{"bÜcher", "bu\u0308cher", "☃.example", "éa--b", "-é", "é-", "é.-a", "é.", "é..a", "é_a", "é.xn--", "é.xn--é", "o·o", "é\u200da", "aשלום", "1.שלום", "ب٣۳", "a٣", "\u1100", "é\xff", rep("é", 60), rep("é.", 40) + "a"},
	},
	"ipv4": {
		[]string{"203.0.113.17", "0.0.0.0", "255.0.10.100"},
		[]string{"+1.2.3.4", "1.2.3.-0", "1.2.3.04", "1.2.3.00", "1.2.3.256", "1.2.3", "1.2.3.", "1.2.3.4.5", "::1"},
	},
	"ipv6": {
		[]string{"2001:db8::17", "::", "::FFFF:10.0.0.1"},
		[]string{"", "10.0.0.1", "fe80::1%en0", "1::2::3", "[::2]", "::10000"},
	},
	"uri": {
		[]string{"https://api.example.org/v1/users/17?expand=team%20name#top", "a:", "a://", "a://u:p@h:/", "a://u:1@[::1]:80?x", "a://[vF.x:y]", "a:b:c#/?"},
		[]string{"http://a/b c", "http://a/?x=%zz", "http://a/%4", "http://a/é", "http://a#b#c", "http://a:8x", "http://a@b@c", "http://[::1", "http://[::1]x", "http://[v.x]", "http://[v1.]", "http://[10.0.0.1]", "http://a/?b[]=1", "/a", "+a:b", ""},
	},
	"uri-reference": {
		[]string{"../a/b:c?d#e", "", "//h", "?a:b", "a@b", "a:b"},
		[]string{":a", "a_b:c", "%41:b", "a b", "//h:x", "é"},
	},
	"iri": {
		[]string{"https://bücher.example/straße?ü#é", "a:?\ue000", "a://é@h"},
		[]string{"é", "é:a", "a:\ue000", "a:#\ue000", "a:\u0085", "a:\ufffe", "a:\U0001ffff", "a:\U000e0001", "a:\xff", "a:é é"},
	},
	"iri-reference": {
		[]string{"../straße", "#é"},
		[]string{"é:a", "é<"},
	},
	"uri-template": {
		[]string{"https://a.example/u/gists{/id}", "{?q}", "/é/{+a.b,c*,d:9999}{&e_%20}", ""},
		[]string{"{", "}", "{a", "{a}}", "{{a}}", "{?}", "{a b}", "{a-b}", "{a.}", "{a:}", "{a:1*}", "{a*:1}", "{a:012}", "{a:12345}", "{a**}", "{é}", "%g0", "<"},
	},
	"uuid": {
		[]string{"0195f3a2-7c1e-7b3d-9A4F-5e6d7c8b9a0f"},
		[]string{"", "0195f3a27c1e7b3d9a4f5e6d7c8b9a0f", "{0195f3a2-7c1e-7b3d-9a4f-5e6d7c8b9a0f}"},
	},
	"json-pointer": {
		[]string{"/users/0/a~1b~0", "", "//é"},
		[]string{"users", "#/users", "/a~", "/a~b"},
	},
	"relative-json-pointer": {
		[]string{"2/name", "0", "30#", "0-1/name", "1+12"},
		[]string{"", "#", "/a", "02", "2a", "2#/a", "0+", "0-01", "2/~"},
	},
	"regex": {
		[]string{`^[a-z]+(-\d{2,6})?$`, "", `(?i)\p{Greek}[\PL_]`, rep("a", 1000)},
		[]string{"(a", "[z-a]", "a{1000}{1000}", "(a{1000}){1000}", "(?=a)", `\p{Elvish}`, rep("a", 1001)},
	},
}

var olderNames = map[string]string{"ip-address": "ipv4", "uriref": "uri-reference"}

func TestVerdicts(t *testing.T) {
	for name, valid := range format.Standard() {
		c, ok := cases[name]
		if !ok {
			c = cases[olderNames[name]]
		}
		require.NotEmpty(t, c.valid, name)
		for _, s := range c.valid {
			assert.True(t, valid(s), "%s %q", name, s)
		}
		for _, s := range c.invalid {
			assert.False(t, valid(s), "%s %q", name, s)
		}
	}
}

func TestStandardIsANewMapOfEveryName(t *testing.T) {
	clear(format.Standard())
	names := slices.AppendSeq(slices.Collect(maps.Keys(cases)), maps.Keys(olderNames))
	assert.ElementsMatch(t, names, slices.Collect(maps.Keys(format.Standard())))
}

func TestEveryByteOfAFixedLayoutCounts(t *testing.T) {
	for _, name := range []string{"uuid", "date-time", "date", "time"} {
		valid, s := format.Standard()[name], cases[name].valid[0]
		for i := range len(s) {
			assert.False(t, valid(s[:i]+"g"+s[i+1:]), "%s at %d", name, i)
		}
	}
}

// mutate makes up to three edits to s, with bytes from alphabet.
func mutate(r *rand.Rand, s, alphabet string) string {
	for range r.IntN(4) {
		i, c := r.IntN(len(s)+1), r.IntN(len(alphabet))
		s = s[:i] + alphabet[c:c+r.IntN(2)] + s[min(len(s), i+r.IntN(2)):]
	}
	return s
}

func TestIPv4AgreesWithNetip(t *testing.T) {
	r, valid := rand.New(rand.NewPCG(1, 2)), format.Standard()["ipv4"]
	for range 20000 {
		s := mutate(r, "10.0.255.26", "01256.+")
		_, err := netip.ParseAddr(s)
		require.Equal(t, err == nil, valid(s), s)
	}
}

func TestCommonFormatsDoNotAllocate(t *testing.T) {
	for _, name := range []string{"date-time", "date", "time", "duration", "uuid", "email", "uri", "uri-template", "hostname", "ipv4"} {
		valid, good := format.Standard()[name], cases[name].valid[0]
		bad := good + " "
		assert.Zero(t, testing.AllocsPerRun(100, func() { valid(good); valid(bad) }), name)
	}
}

// hostile returns inputs of about the given size that make careless checks slow.
func hostile(size int) (inputs []string) {
	for _, parts := range [][2]string{
		{"", "a"}, {"", "1"}, {"", "é"}, {"", "a."}, {"", "é."}, {"xn--", "9"}, {"a@", "\u0301"}, {"P", "1Y"}, {"P", "9"},
		{"a://", "%41"}, {"a://", "a:"}, {"", "{a}"}, {"{", "a,"}, {"", "/~0"}, {"2026-03-04T10:20:30.", "1"},
		{"", "a{1000}"}, {"", `\pL`}, {"(?i)", `[^\PL]`}, {"(?i)", "[B-\U0001e942]"}, {"[", "[:"}, {"", "("}, {"", "(|)"}, {"", "."},
	} {
		inputs = append(inputs, parts[0]+rep(parts[1], (size-len(parts[0]))/len(parts[1])))
	}
	return inputs
}

func TestHostileInputsTakeLittleMemory(t *testing.T) {
	format.Standard()["regex"](`\pL`) // fills the table of names
	for _, size := range []int{250, 1000, 100_000} {
		for _, s := range hostile(size) {
			checks := format.Standard()
			allocated := testkit.AllocatedBy(func() {
				for _, valid := range checks {
					valid(s)
				}
			})
			assert.Less(t, allocated, 100_000, "%d bytes of %.20q", size, s)
		}
	}
}

func FuzzNarrowFormatsImplyWideOnes(f *testing.F) {
	for _, c := range cases {
		for _, s := range slices.Concat(c.valid, c.invalid) {
			f.Add(s)
		}
	}
	wider := map[string]string{
		"email": "idn-email", "hostname": "idn-hostname", "ipv4": "hostname", "uri": "iri", "iri": "iri-reference",
		"uri-reference": "uri-template", "uuid": "hostname",
	}
	checks := format.Standard()
	f.Fuzz(func(t *testing.T, s string) {
		for name, valid := range checks {
			if valid(s) && wider[name] != "" {
				assert.True(t, checks[wider[name]](s), "%s %q", name, s)
			}
		}
	})
}

func BenchmarkTypical(b *testing.B) {
	for _, name := range slices.Sorted(maps.Keys(cases)) {
		valid, s := format.Standard()[name], cases[name].valid[0]
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				valid(s)
			}
		})
	}
}
