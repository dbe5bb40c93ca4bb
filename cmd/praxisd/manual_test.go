package main

import (
	"io"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func printed(t *testing.T, args ...string) string {
	var out strings.Builder
	require.NoError(t, program().Run(t.Context(), append([]string{"praxisd"}, args...), &out, io.Discard))
	return out.String()
}

func manual(t *testing.T, page string) string {
	text, err := os.ReadFile("../../docs/" + page)
	require.NoError(t, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func TestTheManualHasEachFlagWithItsDefault(t *testing.T) {
	pages := manual(t, "praxisd.md") + manual(t, "server.md")
	flags := regexp.MustCompile(`(?m)^ +(--[\w-]+).*?(?:\(default: "?(.*?)"?\) )?\[\$PRAXIS_\w+\]$`).FindAllStringSubmatch(printed(t, "--help"), -1)
	require.Greater(t, len(flags), len(new(settings).flags()))
	for _, flag := range flags {
		want := flag[1]
		if flag[2] != "" {
			want += " | " + flag[2] + " |"
		}
		row := regexp.MustCompile(`(?m)^\| [^|]*` + "`" + flag[1] + "`.*").FindString(pages)
		assert.Contains(t, strings.ReplaceAll(row, "`", ""), want)
	}
}

func TestTheManualShowsWhatRoutesAndExplainPrint(t *testing.T) {
	lines := regexp.MustCompile(`\.go:\d+`)
	want := "$ praxisd routes\n" + printed(t, "routes") + "$ praxisd explain orders.create\n" + printed(t, "explain", "orders.create") + "```"
	assert.Contains(t, lines.ReplaceAllString(manual(t, "observability.md"), ".go"), lines.ReplaceAllString(want, ".go"))
}
