package body

import (
	"cmp"
	"fmt"
	"math"
	"net/http"
	"time"

	"github.com/praxis-go/praxis/response"
)

// Limits has the fields of resource.Limits, which documents them.
type Limits struct {
	Body         int64
	Upload       int64
	UploadMemory int64
	Parts        int
	Depth        int
	Errors       int
	Echo         int
	Stall        time.Duration
	Memory       int64
	ReplyStall   time.Duration
}

// DefaultLimits returns the limits of an action that sets none.
func DefaultLimits() Limits {
	return Limits{
		Body: 4 << 20, Upload: 256 << 20, UploadMemory: 8 << 20, Parts: 1000,
		Depth: 100, Errors: 100, Echo: 100, Stall: 30 * time.Second,
	}
}

// Over returns l with its zero fields taken from outer.
func (l Limits) Over(outer Limits) Limits {
	return Limits{
		cmp.Or(l.Body, outer.Body), cmp.Or(l.Upload, outer.Upload), cmp.Or(l.UploadMemory, outer.UploadMemory),
		cmp.Or(l.Parts, outer.Parts), cmp.Or(l.Depth, outer.Depth), cmp.Or(l.Errors, outer.Errors),
		cmp.Or(l.Echo, outer.Echo), cmp.Or(l.Stall, outer.Stall), cmp.Or(l.Memory, outer.Memory), cmp.Or(l.ReplyStall, outer.ReplyStall),
	}
}

// MemoryBudget returns Memory, or its default. That follows Body, but does not go below what a small
// value may need, since Body says nothing of the parameters.
func (l *Limits) MemoryBudget() int64 {
	if l.Memory > 0 {
		return l.Memory
	}
	return max(16*min(l.Body, math.MaxInt64/16), 1<<20)
}

// ReplyPause returns ReplyStall, or its default.
func (l *Limits) ReplyPause() time.Duration {
	if l.ReplyStall > 0 {
		return l.ReplyStall
	}
	return 10 * min(l.Stall, math.MaxInt64/20)
}

// Overdrawn is the error of a request that has used up its memory.
func (l *Limits) Overdrawn(part string) error {
	return response.Errorf(http.StatusRequestEntityTooLarge, "decoding %s takes more than the memory limit of %s", part, inBytes(l.MemoryBudget()))
}

// Valid reports whether no limit is negative.
func (l Limits) Valid() bool {
	return min(l.Body, l.Upload, l.UploadMemory, int64(l.Stall), l.Memory, int64(l.ReplyStall)) >= 0 && min(l.Parts, l.Depth, l.Errors, l.Echo) >= 0
}

func inBytes(n int64) string {
	switch {
	case n%(1<<20) == 0:
		return fmt.Sprintf("%d MiB", n>>20)
	case n%(1<<10) == 0:
		return fmt.Sprintf("%d KiB", n>>10)
	}
	return fmt.Sprintf("%d bytes", n)
}
