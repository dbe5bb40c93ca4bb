package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"slices"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/auth"
	"github.com/praxis-go/praxis/plugins/jwt"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

// secure asks for the API key or a token on orders. With neither, it keeps the service on loopback.
func secure(a *app.App, orders *resource.Resource, addr string, s settings) error {
	var byKey []auth.Requirement
	if s.apiKey != "" {
		a.Scheme(apiKey(s.apiKey))
		byKey = append(byKey, auth.Require("api_key"))
	}
	switch {
	case (s.jwtIssuer == "") != (s.jwtAudience == ""):
		return errors.New("--jwt-issuer and --jwt-audience go together")
	case s.jwtIssuer != "":
		a.Install(jwt.New(jwt.Config{Issuer: s.jwtIssuer, Audience: s.jwtAudience}))
		orders.With(resource.ForEach(func(t *resource.Target) error {
			scope := "orders:write"
			if t.Method() == http.MethodGet {
				scope = "orders:read"
			}
			t.With(resource.Secure(slices.Concat([]auth.Requirement{auth.Require(jwt.Scheme).Scopes(scope)}, byKey)...))
			return nil
		}))
	case byKey != nil:
		orders.With(resource.Secure(byKey...))
	default:
		a.OnStart(func(context.Context) error { return onLoopback(addr) }, app.Priority(-1))
	}
	return nil
}

func apiKey(want string) auth.Scheme {
	return auth.APIKey("api_key", auth.Header, "X-API-Key", func(_ *stage.Context, key string) (*auth.Subject, error) {
		if !auth.Equal(key, want) {
			return nil, auth.ErrInvalid
		}
		return &auth.Subject{ID: "api key"}, nil
	})
}

// mayActFor holds a token to the tenant that it names. The API key is for all tenants.
func mayActFor(c *stage.Context, tenant string) bool {
	holder := auth.SubjectBy(c, jwt.Scheme)
	if holder == nil {
		return true
	}
	claimed, ok := jwt.Claim[string](holder, "tenant")
	return ok && claimed == tenant
}

func onLoopback(addr string) error {
	host, _, err := net.SplitHostPort(addr)
	if err != nil {
		return fmt.Errorf("--addr is %q, but has to be HOST:PORT", addr)
	}
	if ip, _ := netip.ParseAddr(host); !ip.IsLoopback() && host != "localhost" {
		return fmt.Errorf("%s is open to other machines; set --api-key or --jwt-issuer, or listen on 127.0.0.1", addr)
	}
	return nil
}
