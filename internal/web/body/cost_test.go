package body_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
)

// A charset's name may be padded to any length. Looking up one in capitals allocates, which counts the look-ups.
func TestAFormsCharsetIsLookedUpOnce(t *testing.T) {
	e := testkit.Serve[testkit.Body[testkit.Note]](t, testkit.AnyEncoding, resource.AllowUnknown())
	form := strings.Repeat("a=1&", 1000) + "text=caf%E9"
	allocations := func(charset string) float64 {
		return testing.AllocsPerRun(3, func() { assert.Equal(t, "café", e.Bound("/", form, testkit.AsForm+"; charset="+charset).Payload.Text) })
	}
	assert.InDelta(t, allocations("latin1"), allocations(`" LATIN1 "`), 500)
}

func TestAFileThatResemblesItsBoundaryIsWrittenInLargePieces(t *testing.T) {
	writes := func() (count int) {
		counters, err := os.ReadFile("/proc/self/io")
		if err != nil {
			t.Skip("this system does not count a process's writes")
		}
		_, rest, _ := strings.Cut(string(counters), "syscw:")
		_, err = fmt.Sscan(rest, &count)
		require.NoError(t, err)
		return count
	}
	e := testkit.Serve[testkit.Body[testkit.Upload]](t, resource.Limit(resource.Limits{UploadMemory: 1}))
	content, before := strings.Repeat("\r\n--Bx", 50_000), writes()
	assert.EqualValues(t, len(content), e.Bound("/", testkit.Parts("photo@a="+content), testkit.AsParts).Payload.Photo.Size())
	assert.Less(t, writes()-before, 1000)
}

func TestAHeaderWithCountlessParametersIsNotParsed(t *testing.T) {
	var parameters strings.Builder
	for i := range 50_000 {
		fmt.Fprintf(&parameters, ";%x*=a", i)
	}
	e := testkit.Serve[testkit.Body[testkit.Upload]](t)
	form, many := testkit.Parts("title=x", "photo@a=1"), parameters.String()
	for _, c := range []struct{ want, body, header string }{
		{"the Content-Type has more than 1000 parameters", form, testkit.AsParts + many},
		{"the Content-Disposition of part 2 has more than 1000 parameters", strings.Replace(form, `filename="a"`, `filename="a"`+many, 1), testkit.AsParts},
		{"the Content-Type of part 1 has more than 1000 parameters", strings.Replace(form, `"title"`, "\"title\"\r\nContent-Type: text/plain"+many, 1), testkit.AsParts},
	} {
		var reply *apptest.Reply
		allocated := testkit.AllocatedBy(func() { reply = e.Do(testkit.Post("/", c.body, c.header)) })
		assert.Less(t, allocated, 20*len(many), c.want)
		if assert.Equal(t, 400, reply.Status, c.want) {
			assert.Equal(t, c.want, reply.Problem().Detail)
		}
	}
}

// mime/multipart reads 4 KiB at a time. With parts of about that size, each read can begin among a part's headers.
func TestFilesNeverCountAsText(t *testing.T) {
	e := testkit.Serve[testkit.Body[struct{ F []resource.File }]](t, resource.Limit(resource.Limits{Body: 8 << 10, Parts: 50}))
	for size := 3900; size < 4100; size += 5 {
		form := testkit.Parts(slices.Repeat([]string{"F@a=" + strings.Repeat("a", size)}, 50)...)
		assert.Equal(t, 204, e.Do(testkit.Post("/", form, testkit.AsParts)).Status, "files of %d bytes", size)
	}
}
