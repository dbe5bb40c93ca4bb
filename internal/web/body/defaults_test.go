package body_test

import (
	"io"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

func TestAnUploadHas256MiBByDefault(t *testing.T) {
	e := testkit.Serve[testkit.Body[io.Reader]](t)
	for length, want := range map[int64]int{256 << 20: 204, 256<<20 + 1: 413} {
		r := testkit.Post("/", "a")
		r.ContentLength = length
		assert.Equal(t, want, e.Do(r).Status, length)
	}
}

func TestFilesOfUpTo8MiBStayInMemoryByDefault(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	var onDisk []os.DirEntry
	client := apptest.New(t, testkit.Declare[testkit.Body[testkit.Upload]]().
		Use(callbacks.Finally(stage.Action, func(*stage.Context) { onDisk, _ = os.ReadDir(dir) })))
	for size, want := range map[int]int{4 << 20: 0, 4<<20 + 1: 1} {
		parts := testkit.Parts("photo@a="+strings.Repeat("a", 4<<20), "cover@b="+strings.Repeat("b", size))
		require.Equal(t, 204, client.Do(testkit.Post("/", parts, testkit.AsParts)).Status)
		assert.Len(t, onDisk, want, size)
	}
}

func TestTheMemoryBudgetIs16TimesTheBodyAndAtLeast1MiB(t *testing.T) {
	items := "[" + strings.Repeat("{},", 3000) + "{}]"
	type large struct {
		Numbers [500]int64 `json:"numbers,omitzero"`
	}
	for limit, want := range map[int64]string{10_000: "1 MiB", 128 << 10: "2 MiB"} {
		e := testkit.Serve[testkit.Body[[]large]](t, resource.Limit(resource.Limits{Body: limit}))
		assert.Equal(t, "413 decoding the payload takes more than the memory limit of "+want, e.Refusal(items))
	}
}

func TestADeclaredLengthTakesNoMemory(t *testing.T) {
	e := testkit.Serve[testkit.Body[[]byte]](t)
	r := testkit.Post("/", "a")
	r.ContentLength = 4 << 20
	var reply *apptest.Reply
	allocated := testkit.AllocatedBy(func() { reply = e.Do(r) })
	reply.AssertRan("load_request")
	assert.Less(t, allocated, 1<<20)
}
