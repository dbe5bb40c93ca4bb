package e2e_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// filesBeside returns a hash of each file in a SQLite file's folder. That leaves out the contents of the
// shared memory, in which every reader marks its place.
func filesBeside(t *testing.T, path string) map[string][32]byte {
	names, _ := filepath.Glob(filepath.Join(filepath.Dir(path), "*"))
	sums := map[string][32]byte{}
	for _, name := range names {
		data, err := os.ReadFile(name)
		require.NoError(t, err)
		if strings.HasSuffix(name, "-shm") {
			data = nil
		}
		sums[name] = sha256.Sum256(data)
	}
	return sums
}

func (p praxisdOnPostgres) copiesEverything(t *testing.T) {
	source, target := praxisdFixture(t, "v2.db"), p.server.NewDatabase(t)
	old := newReplica(t, p.binary, source).start()
	for i := range 30 {
		require.Equal(t, 201, old.post(fmt.Sprint("Zaé"[:i%3], i), "Idempotency-Key", fmt.Sprint(i)).status)
	}
	require.Equal(t, 200, old.call("PATCH", "/orders/7", `{"note":"changed"}`).status)
	require.Equal(t, 204, old.call("DELETE", "/orders/36", "").status)
	firstPage := old.get("/orders?sort=-customer&limit=5").header.Get("Link")
	targets := []string{"/orders?limit=100", "/orders?sort=-created_at", "/orders/5", "/orders/7", firstPage[1:strings.Index(firstPage, ">")]}
	answers := func(r *replica) (all []any) {
		for _, target := range targets {
			reply := r.get(target)
			all = append(all, reply.status, reply.header.Get("ETag"), reply.body)
		}
		return append(all, r.get("/orders", "X-Tenant", "other").body, r.post("0", "Idempotency-Key", "0").body)
	}
	want := answers(old)
	old.end(syscall.SIGKILL) // which leaves the new orders in the write-ahead log

	before := filesBeside(t, source)
	require.Contains(t, before, source+"-wal")
	output := p.run(t, 0, "copy", "--from", source, "--to", target)
	assert.Regexp(t, `(?s)orders: 33 of 33 copied.*orders: 33 verified.*idempotency_keys: 3[01] verified\ndone`, output)
	assert.Contains(t, p.run(t, 1, "copy", "--from", source, "--to", target), "an earlier copy finished")
	assert.Equal(t, before, filesBeside(t, source))

	moved := newReplica(t, p.binary, target).start()
	assert.Equal(t, want, answers(moved))
	assert.Equal(t, "/orders/37", moved.post("next").header.Get("Location"), "the ID of a deleted order stays used")
	assert.Contains(t, p.run(t, 1, "copy", "--from", source, "--to", target), "the target already has orders; copy into a new database")
	assert.Equal(t, 200, moved.get("/orders/37").status)
}

func (p praxisdOnPostgres) copiesVersion1(t *testing.T) {
	source, target := praxisdFixture(t, "v1.db"), p.server.NewDatabase(t)
	before := filesBeside(t, source)
	p.run(t, 0, "copy", "--from", source, "--to", target)
	assert.Contains(t, p.run(t, 1, "copy", "--from", source+".missing", "--to", target), "no such file")
	assert.Equal(t, before, filesBeside(t, source))
	moved := newReplica(t, p.binary, target).start()
	assert.JSONEq(t, praxisdFile(t, "testdata/v1.json"), moved.get("/orders").body)
	assert.Equal(t, newReplica(t, p.binary, source).start().get("/orders/1").header.Get("ETag"), moved.get("/orders/1").header.Get("ETag"))
	assert.Equal(t, "/orders/5", moved.post("next").header.Get("Location"))
}

func (p praxisdOnPostgres) copiesAgain(t *testing.T) {
	source, target := praxisdFixture(t, "v2.db"), p.server.NewDatabase(t)
	newReplica(t, p.binary, target).start().end(syscall.SIGTERM)
	db := openOrdersDB(t, target)
	// interrupt holds a copy between its last row and its verification.
	interrupt := func(meanwhile func(*exec.Cmd)) string {
		release := db.hold(`ALTER SEQUENCE orders_id_seq CACHE 1`)
		var output bytes.Buffer
		cmd := exec.CommandContext(t.Context(), p.binary, "copy", "--from", source, "--to", target)
		cmd.Stdout, cmd.Stderr = &output, &output
		require.NoError(t, cmd.Start())
		db.awaitBlocked(1)
		meanwhile(cmd)
		release()
		assert.Error(t, cmd.Wait())
		assert.Equal(t, "0", db.ask(`SELECT count(*) FROM orders`))
		return output.String()
	}
	assert.Contains(t, interrupt(func(cmd *exec.Cmd) { require.NoError(t, cmd.Process.Kill()) }), "orders: 4 of 4 copied")
	assert.Contains(t, interrupt(func(*exec.Cmd) {
		require.Equal(t, 200, newReplica(t, p.binary, source).start().call("PATCH", "/orders/1", "{}").status)
	}), "stop the praxisd that uses the source")

	db.exec(`CREATE FUNCTION spoil() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.created_at := NEW.created_at + ''1 ms''; RETURN NEW; END';
		CREATE TRIGGER spoil BEFORE INSERT ON orders FOR EACH ROW WHEN (NEW.id = 3) EXECUTE FUNCTION spoil()`)
	assert.Contains(t, p.run(t, 1, "copy", "--from", source, "--to", target), "differ in row 4 of orders")
	db.exec(`DROP TRIGGER spoil ON orders`)

	p.run(t, 0, "copy", "--from", source, "--to", target)
	moved := newReplica(t, p.binary, target).start()
	assert.JSONEq(t, praxisdFile(t, "testdata/v2.json"), moved.get("/orders").body)
	assert.Equal(t, "/orders/7", moved.post("next").header.Get("Location"))
}
