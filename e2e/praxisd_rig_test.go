package e2e_test

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/e2e/internal/rig"
)

const praxisdDir = "../cmd/praxisd/"

func praxisdFile(t testing.TB, name string) string {
	data, err := os.ReadFile(praxisdDir + name)
	require.NoError(t, err)
	return string(data)
}

// replica is a praxisd with the command line of the systemd unit. It keeps its address through restarts.
type replica struct {
	ordersClient
	binary, addr, logFile string
	env                   []string
	process               *exec.Cmd
}

// newReplica does not start it. Its timeout is long, for a slow machine; env can set another.
func newReplica(t testing.TB, binary, db string, env ...string) *replica {
	r := &replica{binary: binary, addr: rig.FreeAddr(t), logFile: filepath.Join(t.TempDir(), "log")}
	r.env = append([]string{"PRAXIS_DB=" + db, "PRAXIS_DB_TIMEOUT=20s", "PRAXIS_SHUTDOWN_DELAY=1ms"}, env...)
	r.ordersClient = ordersClient{t, "http://" + r.addr, &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 64}}}
	t.Cleanup(func() {
		r.end(syscall.SIGKILL)
		if u, err := url.Parse(db); err == nil && u.User != nil {
			password, _ := u.User.Password()
			assert.Zero(t, strings.Count(r.log(), password), "the log has the database's password")
		}
		if t.Failed() {
			t.Log(strings.Join(regexp.MustCompile(`(?m)^(praxisd: |.*"level":"(WARN|ERROR)").*`).FindAllString(r.log(), 20), "\n"))
		}
	})
	return r
}

func (r *replica) log() string {
	data, _ := os.ReadFile(r.logFile)
	return string(data)
}

func (r *replica) launch() {
	_, port, _ := net.SplitHostPort(r.addr)
	flags := regexp.MustCompile(`(?m)^ExecStart=\S+ (.*)`).FindStringSubmatch(praxisdFile(r.t, "deploy/praxisd.service"))[1]
	log, err := os.OpenFile(r.logFile, os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o600)
	require.NoError(r.t, err)
	defer log.Close()
	r.process = exec.Command(r.binary, strings.Fields(strings.ReplaceAll(flags, "%i", port))...)
	r.process.Env, r.process.Stderr = r.env, log
	require.NoError(r.t, r.process.Start())
}

func (r *replica) start() *replica {
	r.launch()
	r.await("/readyz", http.StatusOK)
	return r
}

// end signals the process, and returns its exit code once it has ended.
func (r *replica) end(signal syscall.Signal) (code int) {
	if r.process != nil {
		_ = r.process.Process.Signal(signal) // it may have ended by itself
		_ = r.process.Wait()                 // the code says how
		code, r.process = r.process.ProcessState.ExitCode(), nil
	}
	return code
}

// ordersClient calls a replica or the proxy, as the tenant acme.
type ordersClient struct {
	t      testing.TB
	url    string
	client *http.Client
}

// ordersReply has the status 0 for a request without a whole answer.
type ordersReply struct {
	status int
	header http.Header
	body   string
}

// call takes headers as names and values in turn. The body stays hidden from net/http, which would
// otherwise repeat a keyed request by itself.
func (c ordersClient) call(method, target, body string, header ...string) ordersReply {
	r, _ := http.NewRequestWithContext(c.t.Context(), method, c.url+target, strings.NewReader(body))
	r.GetBody = nil
	header = append([]string{"X-Tenant", "acme", "X-API-Key", contractKey, "Content-Type", "application/json"}, header...)
	for i := 0; i < len(header); i += 2 {
		r.Header.Set(header[i], header[i+1])
	}
	reply, err := c.client.Do(r)
	if err != nil {
		return ordersReply{body: err.Error()}
	}
	defer reply.Body.Close()
	data, err := io.ReadAll(reply.Body)
	if err != nil {
		return ordersReply{body: err.Error()}
	}
	return ordersReply{reply.StatusCode, reply.Header, string(data)}
}

func (c ordersClient) get(target string, header ...string) ordersReply {
	return c.call(http.MethodGet, target, "", header...)
}

func (c ordersClient) post(customer string, header ...string) ordersReply {
	return c.call(http.MethodPost, "/orders", fmt.Sprintf(`{"customer":%q,"currency":"EUR","lines":[{"sku":"TEA-01","quantity":2,"price":4.5}]}`, customer), header...)
}

func (c ordersClient) await(target string, status int) {
	c.t.Helper()
	require.Eventually(c.t, func() bool { return c.get(target).status == status }, time.Minute, 10*time.Millisecond, "%s is never %d", target, status)
}

// locations returns the paths of a tenant's orders, by customer.
func (c ordersClient) locations(tenant string) map[string][]string {
	all := map[string][]string{}
	for cursor := ""; ; {
		var page struct {
			Orders []struct {
				ID       int64
				Customer string
			}
			Next string `json:"next_cursor"`
		}
		reply := c.get("/orders?limit=100&cursor="+cursor, "X-Tenant", tenant)
		require.Equal(c.t, http.StatusOK, reply.status, reply.body)
		require.NoError(c.t, json.Unmarshal([]byte(reply.body), &page))
		for _, o := range page.Orders {
			all[o.Customer] = append(all[o.Customer], fmt.Sprint("/orders/", o.ID))
		}
		if cursor = page.Next; cursor == "" {
			return all
		}
	}
}

// ordersTogether sends n requests at once, and counts their statuses.
func ordersTogether(n int, request func(i int) ordersReply) map[int]int {
	var mu sync.Mutex
	var all sync.WaitGroup
	counts := map[int]int{}
	for i := range n {
		all.Go(func() {
			reply := request(i)
			mu.Lock()
			defer mu.Unlock()
			counts[reply.status]++
		})
	}
	all.Wait()
	return counts
}

// ordersDB is a database, opened beside the service.
type ordersDB struct {
	*sql.DB
	t testing.TB
}

func openOrdersDB(t testing.TB, url string) ordersDB {
	db, err := sql.Open("pgx", url)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	return ordersDB{db, t}
}

func (db ordersDB) exec(statements string) {
	db.t.Helper()
	_, err := db.Exec(statements)
	require.NoError(db.t, err)
}

func (db ordersDB) ask(query string) (answer string) {
	db.t.Helper()
	assert.NoError(db.t, db.QueryRow(query).Scan(&answer))
	return answer
}

// hold runs a statement in a transaction that lasts until release.
func (db ordersDB) hold(statement string) (release func()) {
	tx, err := db.BeginTx(db.t.Context(), nil)
	require.NoError(db.t, err)
	_, err = tx.Exec(statement)
	require.NoError(db.t, err)
	return func() { require.NoError(db.t, tx.Rollback()) }
}

// awaitBlocked returns once n of praxisd's connections wait for a lock.
func (db ordersDB) awaitBlocked(n int) {
	db.t.Helper()
	require.Eventually(db.t, func() bool {
		return db.ask(`SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'praxisd' AND wait_event_type = 'Lock'`) == fmt.Sprint(n)
	}, time.Minute, 10*time.Millisecond)
}
