package shapes

import (
	"fmt"
	"strings"

	oas "github.com/praxis-go/praxis/bench/internal/shapes/oas/logs"
)

// logsShape is a batch of log records, as protobuf's JSON spells one: deep and tiny objects with one of several
// properties each, long names, 64-bit integers in strings, and base64.
func logsShape() Shape {
	return Shape{
		Name:   "logs",
		Praxis: praxisApp[logBatch](),
		Ogen:   ogenServer(oas.NewServer, oas.Handler.Create),
		small:  compact(logsBody(1, 1)),
		large:  compact(logsBody(3, 20)),
	}
}

type logBatch struct {
	ResourceLogs []resourceLogs `json:"resourceLogs" jsonschema:"minItems=1,maxItems=100"`
}

type resourceLogs struct {
	Attributes []logAttribute `json:"attributes" jsonschema:"maxItems=128"`
	LogRecords []logRecord    `json:"logRecords" jsonschema:"maxItems=512"`
}

type logRecord struct {
	TimeUnixNano           string         `json:"timeUnixNano" jsonschema:"pattern=^[0-9]{1,20}$"`
	SeverityNumber         int            `json:"severityNumber" jsonschema:"minimum=1,maximum=24"`
	TraceID                string         `json:"traceId,omitzero" jsonschema:"pattern=^[0-9a-f]{32}$"`
	Body                   logValue       `json:"body"`
	Attributes             []logAttribute `json:"attributes" jsonschema:"maxItems=128"`
	DroppedAttributesCount *int           `json:"droppedAttributesCount" jsonschema:"minimum=0"`
}

type logAttribute struct {
	Key   string   `json:"key" jsonschema:"minLength=1,maxLength=255"`
	Value logValue `json:"value"`
}

type logValue struct {
	StringValue *string  `json:"stringValue" jsonschema:"maxLength=4096"`
	IntValue    *string  `json:"intValue" jsonschema:"pattern=^-?[0-9]{1,19}$"`
	DoubleValue *float64 `json:"doubleValue"`
	BoolValue   *bool    `json:"boolValue"`
	BytesValue  []byte   `json:"bytesValue,omitzero"`
}

func logsBody(services, records int) string {
	attribute := func(i int) string {
		return pick(i,
			`{"key": "http.request.method", "value": {"stringValue": "POST"}}`,
			fmt.Sprintf(`{"key": "http.response.status_code", "value": {"intValue": "%d"}}`, 200+i%5),
			fmt.Sprintf(`{"key": "queue.wait", "value": {"doubleValue": 0.%03d5}}`, i*37%1000),
			fmt.Sprintf(`{"key": "retried", "value": {"boolValue": %t}}`, i%2 == 0),
			fmt.Sprintf(`{"key": "digest", "value": {"bytesValue": %s}}`, marshal([]byte(id(i)))),
		)
	}
	record := func(i int) string {
		return fmt.Sprintf(`{"timeUnixNano": "%d", "severityNumber": %s, %s"body": {"stringValue": "%s"}, "attributes": %s%s}`,
			1772440200_000000000+int64(i)*7_654_321, pick(i, "9", "9", "13", "17"),
			pick(i, `"traceId": "`+strings.ReplaceAll(id(i), "-", "")+`", `, ""), prose(i, 1),
			list(5-i%3, func(j int) string { return attribute(i + j) }), pick(i, `, "droppedAttributesCount": 2`, "", "", ""))
	}
	return fmt.Sprintf(`{"resourceLogs": %s}`, list(services, func(i int) string {
		return fmt.Sprintf(`{"attributes": [{"key": "service.name", "value": {"stringValue": "exporter-%d"}}], "logRecords": %s}`,
			i, list(records, func(j int) string { return record(i*records + j) }))
	}))
}
