package session_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/plugins/session"
	"github.com/praxis-go/praxis/stage"
)

func TestACookieNotesUseOnceATenthOfTheIdleTimeoutHasPassed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t, session.Config{})
		s.do(s.set(1))
		time.Sleep(3*time.Minute - time.Second)
		assert.Empty(t, s.do(s.load)["Set-Cookie"])
		time.Sleep(2 * time.Second)
		assert.Len(t, s.do(s.load)["Set-Cookie"], 1)
	})
}

func TestOfOverlappingChangesToOneKeyTheLastWins(t *testing.T) {
	inBoth(t, func(t *testing.T, config session.Config) {
		s := newSite(t, config)
		s.do(s.set(1))
		s.do(s.set(2), s.meanwhile(s.set(3)))
		assert.Equal(t, 2, s.counted())
	})
}

func TestAReplyKeepsItsOwnCacheControl(t *testing.T) {
	s := newSite(t, session.Config{})
	own := func(c *stage.Context) error { c.Header().Set("Cache-Control", "no-store"); return nil }
	assert.Equal(t, []string{"no-store"}, s.do(own, s.load)["Cache-Control"])
}
