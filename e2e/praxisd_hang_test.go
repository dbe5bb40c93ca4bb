package e2e_test

import (
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/e2e/internal/rig"
)

func TestPostgresEndsTheTransactionOfAReplicaThatHangsWithALock(t *testing.T) {
	location := rig.Postgres(t).NewDatabase(t)
	r, db := newReplica(t, rig.Build(t, "cmd/praxisd"), location, "PRAXIS_DB_TIMEOUT=3s").start(), openOrdersDB(t, location)
	require.Equal(t, 201, r.post("Corner Shop").status)
	release := db.hold(`SELECT FROM orders FOR UPDATE`)
	status := make(chan int, 1)
	go func() { status <- r.call("PATCH", "/orders/1", "{}").status }()
	db.awaitBlocked(1)
	require.NoError(t, r.process.Process.Signal(syscall.SIGSTOP))
	release()
	free := func() bool {
		return db.ask(`SELECT count(*) FROM (SELECT FROM orders FOR UPDATE SKIP LOCKED) unlocked`) == "1"
	}
	require.Eventually(t, func() bool { return !free() }, time.Minute, 10*time.Millisecond, "the replica has to get the lock")
	require.Eventually(t, free, time.Minute, 100*time.Millisecond)
	require.NoError(t, r.process.Process.Signal(syscall.SIGCONT))
	assert.Equal(t, 503, <-status)
}
