package idempotency

import (
	"cmp"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/praxis-go/praxis/callbacks"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// entryOverhead is about what an entry takes beside its record, with its places in the map and the queue.
const entryOverhead = 320

type memoryStore struct {
	*guard
	limit    int
	claimed  stage.Key[*entry]
	warnings rate.Sometimes

	mu      sync.Mutex
	entries map[digest]*entry
	queue   []*entry // those with a record, oldest first
	size    int      // of the queue
}

type entry struct {
	id      digest
	ended   chan struct{}
	record  []byte // nil while the request runs
	expires time.Time
}

func newMemoryStore(g *guard) *memoryStore {
	return &memoryStore{
		guard: g, limit: cmp.Or(g.MaxMemory, 64<<20), claimed: stage.NewKey[*entry]("claimed key"),
		warnings: rate.Sometimes{Interval: time.Minute}, entries: map[digest]*entry{},
	}
}

// callbacks settle a key as late as they can, so that a commit that fails anywhere frees it.
func (s *memoryStore) callbacks() []callbacks.Callback {
	return []callbacks.Callback{
		callbacks.BeforeAction(s.claim).Named(Callback).Priority(priority),
		callbacks.Finally(stage.Request, s.settle).Named(Callback).Priority(priority),
	}
}

func (s *memoryStore) claim(c *stage.Context) *response.Response {
	r, keyed := s.request.Get(c)
	if !keyed {
		return nil
	}
	r.earlier = c.Header().Clone()
	if _, rerun := s.claimed.Get(c); rerun {
		return nil
	}
	id, err := s.identify(c, r)
	if err != nil {
		return response.Error(err)
	}
	var patience <-chan time.Time
	for {
		e, record, isNew := s.enter(id)
		switch {
		case isNew:
			s.claimed.Set(c, e)
			return nil
		case record != nil:
			return r.replay(record)
		case patience == nil:
			patience = time.After(s.Wait)
		}
		select {
		case <-e.ended:
		case <-patience:
			return stillRunning()
		case <-c.Context().Done():
			return response.Error(c.Context().Err())
		}
	}
}

func (s *memoryStore) enter(id digest) (e *entry, record []byte, isNew bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for now := time.Now(); len(s.queue) > 0 && !s.queue[0].expires.After(now); {
		s.dropOldest()
	}
	if e = s.entries[id]; e != nil {
		return e, e.record, false
	}
	e = &entry{id: id, ended: make(chan struct{})}
	s.entries[id] = e
	return e, nil, true
}

func (s *memoryStore) settle(c *stage.Context) {
	e, claimed := s.claimed.Get(c)
	if !claimed {
		return
	}
	var record []byte
	defer func() { // also if a type's own encoding panics
		if s.leave(e, record) {
			s.warnings.Do(func() {
				c.Logger().WarnContext(c.Context(), "idempotency keys are forgotten before they expire; raise Config.MaxMemory, or use the SQL store", "limit", s.limit)
			})
		}
	}()
	if _, cut := c.Shortcut(); cut && c.Response().Status >= 400 {
		return
	}
	r, _ := s.request.Get(c)
	record = carriedOut() // nothing undoes the action now, whatever becomes of its reply
	switch whole, err := r.record(c); {
	case err != nil:
		c.SetResponse(response.Error(err))
	case len(whole) > max(s.limit/16, recordHead):
		copy(record, whole)
	default:
		record = whole
	}
}

// leave keeps the record, or frees the key if that is nil. It reports whether live keys made room.
func (s *memoryStore) leave(e *entry, record []byte) (crowded bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	close(e.ended)
	if record == nil {
		delete(s.entries, e.id)
		return false
	}
	e.record, e.expires = record, time.Now().Add(s.TTL)
	s.queue, s.size = append(s.queue, e), s.size+cap(record)+entryOverhead
	for ; s.size > s.limit && len(s.queue) > 1; crowded = true {
		s.dropOldest()
	}
	return crowded
}

func (s *memoryStore) dropOldest() {
	e := s.queue[0]
	delete(s.entries, e.id)
	s.queue[0] = nil
	s.queue, s.size = s.queue[1:], s.size-cap(e.record)-entryOverhead
}
