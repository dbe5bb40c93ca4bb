package main

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/praxis-go/praxis/plugins/ratelimit"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

// limit counts each tenant's requests. It follows the tenant stage, so neither a stranger nor another
// tenant's token can use up an allowance.
func limit(orders *resource.Resource, s settings) error {
	if s.rateLimit == "" {
		return nil
	}
	policy, err := parsePolicy(s.rateLimit)
	if err != nil {
		return err
	}
	config := ratelimit.Config{
		Policies: []ratelimit.Policy{policy},
		By:       func(c *stage.Context) string { tenant, _ := tenantKey.Get(c); return tenant },
		Needs:    []stage.Path{"tenant"},
	}
	orders.Include(ratelimit.New(config))
	return nil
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
