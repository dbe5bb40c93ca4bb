package shapes

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/google/uuid"
)

// The bodies are written as JSON text from these parts, and then spelt as one kind of client would.

func list(n int, item func(i int) string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = item(i)
	}
	return "[" + strings.Join(items, ",") + "]"
}

// pick takes the options in turn.
func pick(i int, options ...string) string { return options[i%len(options)] }

// some is a list of n different words, from the i-th on.
func some(i, n int, words ...string) string {
	return list(n, func(j int) string { return strconv.Quote(pick(i+j, words...)) })
}

func id(i int) string { return uuid.NewSHA1(uuid.Nil, []byte(strconv.Itoa(i))).String() }

// instant is in UTC, in UTC with milliseconds, or has an offset.
func instant(i int) string {
	t := time.Date(2026, time.March, 2, 8, 30, 0, 0, time.UTC).Add(time.Duration(i) * 4_321_987 * time.Millisecond)
	return t.Format(pick(i, "2006-01-02T15:04:05Z", "2006-01-02T15:04:05.000Z", "2006-01-02T15:04:05+01:00"))
}

func team(i int) string {
	return pick(i, "Front Desk", "Büro Köln", "Night Shift", "Équipe réseau", "Accounts Payable", "Warehouse North", "品質管理")
}

func email(i int) string {
	return fmt.Sprintf("%s%d@%s", pick(i, "desk", "sales.north", "ops+alerts"), i, pick(i, "example.com", "mail.example.org"))
}

// prose is the inside of a JSON string, with n sentences.
func prose(i, n int) string {
	var text strings.Builder
	for j := range n {
		text.WriteString(pick(i*3+j,
			`The export stops after the second page, and the log shows nothing unusual. `,
			`It says \"connection reset\" when the filter is empty.\n\n`,
			`We tried again with a smaller batch and it went through in about four seconds. `,
			`Steps:\n1. Open the report\n2. Choose a range of more than a year\n`,
			`That doesn’t happen on the staging system – only in production. `,
			`The file is in C:\\exports\\march, if size < limit && retries > 0.\n`,
			`Could you check whether the last release changed the default order? `,
		))
	}
	return text.String()
}

// compact has no white space, as from JSON.stringify.
func compact(text string) string {
	var out bytes.Buffer
	must(json.Compact(&out, []byte(text)))
	return out.String()
}

// indented has a line for each value.
func indented(text string) string {
	var out bytes.Buffer
	must(json.Indent(&out, []byte(text), "", "  "))
	return out.String()
}

// sorted has its keys in alphabetical order and HTML's characters escaped, as from a Go map.
func sorted(text string) string {
	var value any
	must(json.Unmarshal([]byte(text), &value))
	return marshal(value)
}

// spaced has a space after each comma and colon, and only ASCII, as from Python's json.dumps.
func spaced(text string) string {
	var out []byte
	var quoted, escaped bool
	for _, unit := range utf16.Encode([]rune(compact(text))) {
		if unit >= utf8.RuneSelf {
			out = fmt.Appendf(out, `\u%04x`, unit)
			continue
		}
		out = append(out, byte(unit))
		switch {
		case escaped:
			escaped = false
		case unit == '\\':
			escaped = true
		case unit == '"':
			quoted = !quoted
		case !quoted && (unit == ',' || unit == ':'):
			out = append(out, ' ')
		}
	}
	return string(out)
}

func marshal(value any) string {
	data, err := json.Marshal(value)
	must(err)
	return string(data)
}

// must is for this package's own texts, which are all JSON.
func must(err error) {
	if err != nil {
		panic(err)
	}
}
