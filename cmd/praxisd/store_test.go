package main

import (
	"database/sql"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/apptest"
)

// Each schema version that was released keeps a database in testdata.
func TestADatabaseOfVersion1OpensWhole(t *testing.T) {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, os.DirFS("testdata")))
	client := asTenant(t, serviceOn(filepath.Join(dir, "v1.db"), ""))
	want, err := os.ReadFile("testdata/v1.json")
	require.NoError(t, err)
	assert.JSONEq(t, string(want), string(client.Get("/orders").Body))
	assert.Equal(t, int64(5), apptest.Decode[StoredOrder](client.Send("POST", "/orders", sampleOrder())).ID)
	client.Header.Set("X-Tenant", "other")
	assert.Len(t, apptest.Decode[OrderPage](client.Get("/orders")).Orders, 1)
}

func TestTheDatabaseRecordsItsSchemaVersion(t *testing.T) {
	var db store
	require.NoError(t, db.open(t.Context(), tempDB(t)))
	defer db.close()
	var version int
	require.NoError(t, db.readers.QueryRow("PRAGMA user_version").Scan(&version))
	assert.Equal(t, 1, version)
}

func TestAFileThatIsNotOursIsRefusedAndLeftAlone(t *testing.T) {
	for statements, want := range map[string]string{
		"CREATE TABLE notes (text)":                                    "it belongs to another program",
		"PRAGMA application_id = 1347573843; PRAGMA user_version = 99": "its schema version is 99",
		"": "file is not a database",
	} {
		path := filepath.Join(t.TempDir(), "other.db")
		if statements == "" {
			require.NoError(t, os.WriteFile(path, []byte("some notes that matter"), 0o600))
		} else {
			other, err := sql.Open("sqlite", path)
			require.NoError(t, err)
			_, err = other.Exec(statements)
			require.NoError(t, err)
			require.NoError(t, other.Close())
		}
		before, _ := os.ReadFile(path)
		_, err := serviceOn(path, "").Start(t.Context())
		assert.ErrorContains(t, err, want)
		after, _ := os.ReadFile(path)
		assert.Equal(t, before, after)
	}
	_, err := serviceOn(filepath.Join(t.TempDir(), "missing", "orders.db"), "").Start(t.Context())
	assert.ErrorContains(t, err, "no such file or directory")
}

func TestTheHealthCheckReadsTheOrders(t *testing.T) {
	path := filepath.Join(t.TempDir(), "orders.db")
	client := asTenant(t, serviceOn(path, ""))
	assert.Equal(t, 200, client.Get("/healthz").Status)
	other, err := sql.Open("sqlite", path)
	require.NoError(t, err)
	defer other.Close()
	_, err = other.Exec("DROP TABLE orders")
	require.NoError(t, err)
	assert.Equal(t, 503, client.Get("/healthz").Status)
}

func TestACommitIsSyncedThroughTheDrivesCache(t *testing.T) {
	var db store
	require.NoError(t, db.open(t.Context(), tempDB(t)))
	defer db.close()
	var synchronous, fullfsync int
	require.NoError(t, db.writer.QueryRow("SELECT * FROM pragma_synchronous, pragma_fullfsync").Scan(&synchronous, &fullfsync))
	assert.Equal(t, []int{2, 1}, []int{synchronous, fullfsync})
}
