package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheKeyIsGoodForEveryTenantButATokenBesideItIsNot(t *testing.T) {
	s := at(newDB(t))
	s.apiKey = "sesame"
	client, token := trusting(t, s)
	client.Header.Set("X-API-Key", "sesame")
	for tenant, want := range map[string]int{"acme": 200, "other": 403} {
		assert.Equal(t, 200, send(client, "GET", "/orders", nil, "X-Tenant", tenant).Status)
		assert.Equal(t, want, send(client, "GET", "/orders", nil, "X-Tenant", tenant, "Authorization", token("orders:read", "acme")).Status)
	}
}
