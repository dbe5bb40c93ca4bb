package body

import (
	"cmp"
	"fmt"
	"time"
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
		cmp.Or(l.Echo, outer.Echo), cmp.Or(l.Stall, outer.Stall),
	}
}

// Valid reports whether no limit is negative.
func (l Limits) Valid() bool {
	return min(l.Body, l.Upload, l.UploadMemory, int64(l.Stall)) >= 0 && min(l.Parts, l.Depth, l.Errors, l.Echo) >= 0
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
