// Package buffer pools the byte slices that bodies are read into and encoded in. User code never
// sees one.
package buffer

import "sync"

// Buffer is a reusable slice. Store a grown slice back in B before Release.
type Buffer struct{ B []byte }

// A larger buffer is dropped, so that one big body does not stay in memory.
const maxPooled = 256 << 10

var pool = sync.Pool{New: func() any { return &Buffer{make([]byte, 0, 4<<10)} }}

// Get returns an empty buffer.
func Get() *Buffer { return pool.Get().(*Buffer) }

// Release ends the use of b.
func (b *Buffer) Release() {
	if b.B != nil && cap(b.B) <= maxPooled {
		b.B = b.B[:0]
		pool.Put(b)
	}
}
