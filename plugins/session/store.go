package session

import (
	"context"
	"encoding/hex"
	"errors"
	"net/http"
	"time"

	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// Store keeps sessions on the server; package redisstore has one. Each method is atomic, and safe
// for concurrent use. An error is an outage. A key is 64 hex digits, from which no cookie can be
// made. This interface will not grow.
//
// Swap and Delete report what this very call did. If a store's client sends a command again because
// its answer got lost, the call still has to take effect once, and to give the first answer.
type Store interface {
	// Load returns the data under key, and has it expire ttl from now. If there is none, it returns
	// nil and no error.
	Load(ctx context.Context, key string, ttl time.Duration) ([]byte, error)
	// Swap puts data under key for ttl, if key still holds old, and reports whether it did. A nil old
	// asks that key holds nothing.
	Swap(ctx context.Context, key string, old, data []byte, ttl time.Duration) (bool, error)
	// Delete removes key, and reports whether it was there.
	Delete(ctx context.Context, key string) (bool, error)
}

func storeKey(id string) string { return hex.EncodeToString(digest("store", id)) }

// withStore goes on when the client hangs up, so that a logout or a change is not cut short.
func (s *state) withStore(c *stage.Context, verb string, work func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(c.Context()), s.config.StoreTimeout)
	defer cancel()
	if err := work(ctx); err != nil {
		return response.Errorf(http.StatusServiceUnavailable, "%s the session: %w", verb, err)
	}
	return nil
}

// fetch makes the store's session the record. Stored is nil afterwards if there is no live one.
func (s *state) fetch(ctx context.Context, c *stage.Context, id string) error {
	data, err := s.config.Store.Load(ctx, storeKey(id), min(s.config.IdleTimeout, s.config.Lifetime))
	if err != nil {
		return err
	}
	s.record, s.stored = newRecord(), nil
	if r, ok := readable(c, data); ok && s.timeLeft(r) > 0 {
		s.record, s.stored = r, data
	}
	return nil
}

func (s *state) loadStored(c *stage.Context, id string, oldKey bool) error {
	err := s.withStore(c, "load", func(ctx context.Context) error { return s.fetch(ctx, c, id) })
	if s.stored != nil {
		s.id, s.savedID, s.reseal = id, id, oldKey
	}
	return err
}

// catchUp repeats this request's changes on what the store holds now.
func (s *state) catchUp(ctx context.Context, c *stage.Context) error {
	if err := s.fetch(ctx, c, s.savedID); err != nil {
		return err
	}
	for _, edit := range s.changes {
		edit(&s.record)
	}
	return nil
}

func (s *state) saveStored(c *stage.Context) error {
	return s.withStore(c, "save", func(ctx context.Context) error {
		switch s.savedID {
		case "":
			return s.create(ctx)
		case s.id:
			return s.update(ctx, c)
		}
		return s.move(ctx, c)
	})
}

func (s *state) swap(ctx context.Context, old []byte) (bool, error) {
	data, ttl := s.record.encode(), max(min(s.config.IdleTimeout, s.timeLeft(s.record)), time.Millisecond)
	swapped, err := s.config.Store.Swap(ctx, storeKey(s.id), old, data, ttl)
	if swapped && err == nil {
		s.savedID, s.stored = s.id, data
	}
	return swapped, err
}

func (s *state) create(ctx context.Context) error {
	created, err := s.swap(ctx, nil)
	if !created && err == nil {
		return errors.New("the store refused a new key")
	}
	return err
}

// maxSwaps bounds the tries of one save. Each that fails means that another request succeeded.
const maxSwaps = 100

func (s *state) update(ctx context.Context, c *stage.Context) error {
	for range maxSwaps {
		if swapped, err := s.swap(ctx, s.stored); swapped || err != nil {
			return err
		}
		if err := s.catchUp(ctx, c); err != nil {
			return err
		}
		if s.stored == nil {
			s.abandon()
			return nil
		}
	}
	return errors.New("other requests keep changing it")
}

// move gives the session its new ID. The old one goes last, so that an outage loses nothing. Only a
// login outlives the end of the old session, and takes nothing over from it.
func (s *state) move(ctx context.Context, c *stage.Context) error {
	oldID := s.savedID
	if err := s.catchUp(ctx, c); err != nil {
		return err
	}
	if s.stored == nil && !s.loggedIn {
		s.abandon()
		return nil
	}
	if err := s.create(ctx); err != nil {
		return err
	}
	wasLive, err := s.config.Store.Delete(ctx, storeKey(oldID))
	if err != nil || wasLive || s.loggedIn {
		return err
	}
	_, err = s.config.Store.Delete(ctx, storeKey(s.id))
	s.abandon()
	return err
}

// abandon drops the changes to a session that ended meanwhile. The reply must not touch the cookie,
// since the browser may hold a newer one by now.
func (s *state) abandon() {
	s.reset()
	s.ended = true
}
