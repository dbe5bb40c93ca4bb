package app_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v4"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/internal/testkit"
)

func TestYAMLKeepsTheOrderAndQuotesWhatAnOlderReaderWouldMistake(t *testing.T) {
	spelt, err := app.YAML([]byte(`{"z": {"200": ["no", "12:30", "null", "plain"]}, "a": [9007199254740993, 1e21, 1e-7, 2.5, true, null, {}]}`))
	require.NoError(t, err)
	assert.Equal(t, `z: "200": - "no" - "12:30" - "null" - plain a: - 9007199254740993 - 1.0e+21 - 1.0e-7 - 2.5 - true - null - {}`,
		strings.Join(strings.Fields(string(spelt)), " "))
}

func TestYAMLSaysWhatTheJSONSays(t *testing.T) {
	a, _ := testkit.App(app.Config{}, testkit.Typed[testkit.Body[testkit.Everything], testkit.Fuzzed]("a"))
	texts, err := json.Marshal([]string{
		"", " a ", "two\nlines\n", "\n indented\n\n", "\ta\nb", "a: b # c", "~", "<&>", "é😀", "\u2028", "\x00", "\x7f", "a\u0085b", "\u009f", "\ufeff", "\uffff", `\/`, "*a", "- a",
	})
	require.NoError(t, err)
	for _, document := range []string{string(testkit.ContractOf(t, a).JSON), string(texts), `["\ud83d\ude00", "\/"]`, `{"` + strings.Repeat("long", 300) + `": 1}`} {
		spelt, err := app.YAML([]byte(document))
		require.NoError(t, err)
		var value any
		require.NoError(t, yaml.Unmarshal(spelt, &value))
		again, err := json.Marshal(value)
		require.NoError(t, err)
		assert.JSONEq(t, document, string(again))
	}
	_, err = app.YAML([]byte(`{"a": `))
	assert.Error(t, err)
}
