package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/plugins/ratelimit"
	"github.com/praxis-go/praxis/plugins/ratelimit/redisstore"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

// limit counts each tenant's requests. It follows the tenant stage, so neither a stranger nor another
// tenant's token can use up an allowance.
func limit(a *app.App, orders *resource.Resource, s settings) error {
	shared, err := sharedCounts(a, s.redis)
	if err != nil || s.rateLimit == "" {
		return err
	}
	policy, err := parsePolicy(s.rateLimit)
	if err != nil {
		return err
	}
	config := ratelimit.Config{
		Policies: []ratelimit.Policy{policy},
		By:       func(c *stage.Context) string { tenant, _ := tenantKey.Get(c); return tenant },
		Needs:    []stage.Path{"tenant"},
		Store:    shared,
	}
	orders.Include(ratelimit.New(config))
	return nil
}

// sharedCounts returns nil without a URL, and each replica then counts for itself.
func sharedCounts(a *app.App, url string) (ratelimit.Store, error) {
	if url == "" {
		return nil, nil
	}
	options, err := redis.ParseURL(url)
	if err != nil || strings.Contains(url, "#") { // its error would show the password, and a # would cut that in two
		return nil, errors.New("--redis has to be a URL such as redis://USER:PASSWORD@HOST:PORT/0, with any other @, /, ? or # percent-encoded")
	}
	options.ContextTimeoutEnabled = true
	client := redis.NewClient(options)
	a.OnPostShutdown(func(context.Context) error { return client.Close() })
	return redisstore.New(redisstore.Config{Client: client, Prefix: "praxisd:ratelimit:"}), nil
}

func parsePolicy(text string) (ratelimit.Policy, error) {
	count, per, _ := strings.Cut(text, "/")
	requests, countErr := strconv.Atoi(count)
	period, periodErr := time.ParseDuration(per)
	if countErr != nil || periodErr != nil || requests < 1 || period < time.Second || period%time.Second != 0 {
		return ratelimit.Policy{}, fmt.Errorf("--rate-limit is %q, but has to be a count and a period of whole seconds, such as 100/1m", text)
	}
	return ratelimit.Policy{Name: "tenant", Limit: requests, Period: period}, nil
}
