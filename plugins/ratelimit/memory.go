package ratelimit

import (
	"hash/maphash"
	"slices"
	"sync"
	"time"
)

const slotsInSet = 16

// memory is a table of a fixed size, which needs no sweeping and holds no pointers. A client is known
// by a seeded hash, so a long key costs no room and nobody can aim at another's set of slots.
type memory struct {
	rates         []rate
	keys, address maphash.Seed
	start         time.Time
	sets          []set
	// paidAt has, for each slot and rate, the time since start at which the debt will be paid off.
	paidAt []time.Duration
}

type set struct {
	sync.Mutex
	clients [slotsInSet]uint64
}

func newMemory(clients int, rates []rate) *memory {
	sets := (clients + slotsInSet - 1) / slotsInSet
	return &memory{
		rates: rates, keys: maphash.MakeSeed(), address: maphash.MakeSeed(), start: time.Now(),
		sets: make([]set, sets), paidAt: make([]time.Duration, sets*slotsInSet*len(rates)),
	}
}

func (m *memory) hash(who client) uint64 {
	if who.isAddress {
		return maphash.String(m.address, who.text)
	}
	return maphash.String(m.keys, who.text)
}

// take is [Store.Take], and appends to debts.
func (m *memory) take(who client, debts []time.Duration) []time.Duration {
	id := m.hash(who)
	n := int(id % uint64(len(m.sets))) //nolint:gosec // it is below a length
	m.sets[n].Lock()
	defer m.sets[n].Unlock()
	paidAt, now, allowed := m.find(n, id), time.Since(m.start), true
	for i, r := range m.rates {
		debts = append(debts, max(paidAt[i]-now, 0))
		allowed = allowed && r.wait(debts[i]) == 0
	}
	if allowed {
		for i, r := range m.rates {
			paidAt[i] = now + debts[i] + r.interval
		}
	}
	return debts
}

// find returns a client's slot in set n. A new client takes that of the one who owes least, so a
// flood of strangers does not free a client that is at its limit.
func (m *memory) find(n int, id uint64) []time.Duration {
	clients := m.sets[n].clients[:]
	if i := slices.Index(clients, id); i >= 0 {
		return m.slot(n, i)
	}
	least := 0
	for i := range clients {
		if slices.Max(m.slot(n, i)) < slices.Max(m.slot(n, least)) {
			least = i
		}
	}
	clients[least] = id
	clear(m.slot(n, least))
	return m.slot(n, least)
}

func (m *memory) slot(n, i int) []time.Duration {
	return m.paidAt[(n*slotsInSet+i)*len(m.rates):][:len(m.rates)]
}
