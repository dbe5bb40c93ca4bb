package rig

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPostgresKeepsWhatWasCommittedBeforeACrash(t *testing.T) {
	s := Postgres(t)
	url := s.NewDatabase(t)
	assert.NotEqual(t, url, s.NewDatabase(t))
	s.run(t, "psql", url, "-c", "CREATE TABLE kept AS SELECT 7 AS n")
	s.Crash()
	assert.Error(t, s.command("psql", url, "-c", "SELECT 1").Run())
	s.Start()
	output, err := s.command("psql", url, "-Atc", "SELECT n FROM kept").Output()
	require.NoError(t, err)
	assert.Equal(t, "7\n", string(output))
}
