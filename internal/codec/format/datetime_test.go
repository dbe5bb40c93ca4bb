package format_test

import (
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/internal/codec/format"
)

func TestLeapSecondBecomesTheNextSecond(t *testing.T) {
	for text, want := range map[string]string{
		"2016-12-31t23:59:60z":         "2017-01-01T00:00:00Z",
		"2015-06-30T19:59:60.25-04:00": "2015-06-30T20:00:00.25-04:00",
		"9999-12-31T18:59:60-05:00":    "9999-12-31T19:00:00-05:00",
	} {
		got, ok := format.ParseDateTime(text)
		assert.True(t, ok, text)
		assert.Equal(t, want, got.Format(time.RFC3339Nano))
	}
}

func TestTimeThatCannotBeWrittenBackIsRefused(t *testing.T) {
	for _, text := range []string{"9999-12-31T23:59:60Z", "9999-12-31T23:59:60.5-00:00"} {
		_, ok := format.ParseDateTime(text)
		assert.False(t, ok, text)
	}
}

var isDateTime = format.Standard()["date-time"]

func checkDateTime(t *testing.T, text string) {
	got, ok := format.ParseDateTime(text)
	lastLeap := strings.HasPrefix(strings.ToUpper(text), "9999-12-31T23:59:60")
	require.Equal(t, isDateTime(text) && !lastLeap, ok, text)
	if !ok {
		return
	}
	_, err := got.MarshalText()
	require.NoError(t, err, text)
	if text[17:19] != "60" {
		var want time.Time
		require.NoError(t, want.UnmarshalText([]byte(strings.ToUpper(text))))
		require.True(t, reflect.DeepEqual(want, got), "%s: %#v, not %#v", text, got, want)
	}
}

func TestParseDateTimeAgreesWithUnmarshalText(t *testing.T) {
	newYork, err := time.LoadLocation("America/New_York")
	require.NoError(t, err)
	machine := time.Local
	t.Cleanup(func() { time.Local = machine })
	r := rand.New(rand.NewPCG(3, 4))
	for _, time.Local = range []*time.Location{machine, time.UTC, newYork} {
		for _, text := range cases["date-time"].valid {
			checkDateTime(t, text)
		}
		for range 5000 {
			zone := time.FixedZone("", 60*[]int{0, -240, -300, r.IntN(2879) - 1439}[r.IntN(4)])
			layout := []string{time.RFC3339, time.RFC3339Nano, "2006-01-02T15:04:05.000-07:00"}[r.IntN(3)]
			text := time.Date(r.IntN(10000), 1, 1+r.IntN(365), 0, 0, r.IntN(86400), r.IntN(1e9), zone).Format(layout)
			require.True(t, isDateTime(text), text)
			checkDateTime(t, text)
			checkDateTime(t, mutate(r, text, "0123456789tz:-+."))
		}
	}
}

func FuzzParseDateTime(f *testing.F) {
	for _, text := range cases["date-time"].valid {
		f.Add(text)
	}
	f.Fuzz(checkDateTime)
}

var dateTimes = []string{"2026-03-04T10:20:30Z", "2026-03-04T10:20:30.123456Z", "2026-03-04T10:20:30+05:45"}

func TestParseDateTimeDoesNotAllocate(t *testing.T) {
	for _, text := range dateTimes {
		assert.Zero(t, testing.AllocsPerRun(100, func() { format.ParseDateTime(text) }), text)
	}
}

func BenchmarkParseDateTime(b *testing.B) {
	for _, text := range dateTimes {
		b.Run(text, func(b *testing.B) {
			for b.Loop() {
				format.ParseDateTime(text)
			}
		})
	}
}
