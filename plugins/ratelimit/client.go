package ratelimit

import (
	"net/netip"

	"github.com/praxis-go/praxis/auth"
	"github.com/praxis-go/praxis/stage"
)

// BySubject is for [Config.By]. It counts by the ID of [auth.SubjectOf], and so by address where
// nobody is authenticated. Subjects of two schemes that have the same ID count as one.
func BySubject(c *stage.Context) string {
	if subject := auth.SubjectOf(c); subject != nil {
		return subject.ID
	}
	return ""
}

// client is whom a request counts against: a key, or else an address. No key can pose as an address.
type client struct {
	key  string
	addr netip.Addr
}

func identify(c *stage.Context, by func(*stage.Context) string) client {
	if by != nil {
		if key := by(c); key != "" {
			return client{key: key}
		}
	}
	addr := address(c)
	if addr.Is6() { // one subscriber has a whole /64
		addr = netip.PrefixFrom(addr, 64).Masked().Addr()
	}
	return client{addr: addr}
}

// address is c.ClientIP, without its allocations where no proxy has written anything.
func address(c *stage.Context) netip.Addr {
	if r := c.Request(); r.Header["X-Forwarded-For"] == nil {
		if peer, err := netip.ParseAddrPort(r.RemoteAddr); err == nil {
			return peer.Addr().Unmap()
		}
	}
	return c.ClientIP()
}

// String is part of a Store's keys, and so of its stored format.
func (c client) String() string {
	if c.key != "" {
		return "key " + c.key
	}
	return "address " + c.addr.String()
}
