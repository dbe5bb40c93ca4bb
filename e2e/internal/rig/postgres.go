package rig

import (
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// PostgresServer is a PostgreSQL of one test. Call Crash and Start on the test's goroutine.
type PostgresServer struct {
	// URL is that of the database "postgres", with the superuser's password.
	URL string

	t              testing.TB
	bin, dir       string
	port, password string
	owner          *syscall.Credential // nil unless the test runs as root, which PostgreSQL refuses
	process        *exec.Cmd           // nil while it is down
	ended          chan struct{}
	databases      atomic.Int64
}

// Postgres starts a server on loopback, in a temporary folder, and removes it when the test ends.
// It sorts text as English does, like most servers in production and unlike SQLite.
func Postgres(t testing.TB) *PostgresServer {
	t.Helper()
	dir, err := os.MkdirTemp("", "postgres") // another user cannot enter the parent of t.TempDir
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, os.RemoveAll(dir)) })
	s := &PostgresServer{t: t, bin: postgresBin(t), dir: dir, port: freePort(t), password: rand.Text()}
	s.URL = s.url("postgres")
	passwordFile := filepath.Join(dir, "password")
	require.NoError(t, os.WriteFile(passwordFile, []byte(s.password), 0o600))
	if os.Geteuid() == 0 {
		s.owner = nobody(t)
		for _, path := range []string{dir, passwordFile} {
			require.NoError(t, os.Chown(path, int(s.owner.Uid), int(s.owner.Gid)))
		}
	}
	s.run(t, "initdb", "--pgdata=data", "--username=postgres", "--auth=scram-sha-256", "--pwfile="+passwordFile,
		"--encoding=UTF8", "--locale=C", "--locale-provider=icu", "--icu-locale=en-US", "--no-sync")
	t.Cleanup(s.Crash)
	s.Start()
	return s
}

// NewDatabase makes an empty database, and returns its URL.
func (s *PostgresServer) NewDatabase(t testing.TB) string {
	t.Helper()
	name := fmt.Sprint("test", s.databases.Add(1))
	s.run(t, "createdb", "--maintenance-db="+s.URL, name)
	return s.url(name)
}

// Crash ends every process of the server at once, without a checkpoint, so that the next Start has
// to recover from the log. It does nothing while the server is down.
func (s *PostgresServer) Crash() {
	if s.process != nil {
		_ = s.process.Process.Signal(syscall.SIGQUIT) // it may have ended by itself. SIGKILL would leave its children running
		<-s.ended
		s.process = nil
	}
}

// Start brings the server back on its port, and returns once it takes connections. It does nothing
// while the server is up.
func (s *PostgresServer) Start() {
	s.t.Helper()
	if s.process != nil {
		return
	}
	process, ended := s.command("postgres", "-D", "data", "-h", "127.0.0.1", "-p", s.port, "-k", "", "-c", "shared_buffers=32MB"), make(chan struct{})
	process.Stdout, process.Stderr = s.t.Output(), s.t.Output()
	require.NoError(s.t, process.Start())
	s.process, s.ended = process, ended
	go func() {
		_ = process.Wait() // its log says why
		close(ended)
	}()
	for limit := time.After(time.Minute); s.command("pg_isready", "--dbname="+s.URL).Run() != nil; {
		select {
		case <-ended:
			s.t.Fatal("PostgreSQL ended as it started")
		case <-limit:
			s.t.Fatal("PostgreSQL takes no connections after a minute")
		case <-time.After(20 * time.Millisecond):
		}
	}
}

func (s *PostgresServer) url(database string) string {
	return fmt.Sprintf("postgres://postgres:%s@127.0.0.1:%s/%s?sslmode=disable", s.password, s.port, database)
}

func (s *PostgresServer) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(filepath.Join(s.bin, program), args...) //nolint:gosec // this file names them
	cmd.Dir, cmd.Env = s.dir, []string{"LC_ALL=C", "HOME=" + s.dir}
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: s.owner}
	return cmd
}

func (s *PostgresServer) run(t testing.TB, program string, args ...string) {
	t.Helper()
	output, err := s.command(program, args...).CombinedOutput()
	require.NoError(t, err, "%s: %s", program, output)
}

// postgresBin finds the server's programs, which Debian keeps off the PATH.
func postgresBin(t testing.TB) string {
	t.Helper()
	if found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb"); found != nil {
		return filepath.Dir(found[len(found)-1])
	}
	initdb, err := exec.LookPath("initdb")
	require.NoError(t, err, "install PostgreSQL 15 or later")
	return filepath.Dir(initdb)
}

func freePort(t testing.TB) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer listener.Close()
	return strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
}

func nobody(t testing.TB) *syscall.Credential {
	t.Helper()
	account, err := user.Lookup("nobody")
	require.NoError(t, err)
	var owner syscall.Credential
	_, err = fmt.Sscan(account.Uid+" "+account.Gid, &owner.Uid, &owner.Gid)
	require.NoError(t, err)
	return &owner
}
