package shapes

import (
	"fmt"

	oas "github.com/praxis-go/praxis/bench/internal/shapes/oas/chat"
)

// chatShape is a chat completion, from Python: long texts with escapes, JSON inside strings, nulls and many options.
func chatShape() Shape {
	return Shape{
		Name:   "chat",
		Praxis: praxisApp[completion](),
		Ogen:   ogenServer(oas.NewServer, oas.Handler.Create),
		small:  spaced(chatBody(1)),
		large:  spaced(chatBody(61)),
	}
}

type completion struct {
	Model               string         `json:"model" jsonschema:"minLength=1,maxLength=64"`
	Messages            []chatMessage  `json:"messages" jsonschema:"minItems=1,maxItems=500"`
	Temperature         *float64       `json:"temperature" jsonschema:"minimum=0,maximum=2"`
	TopP                *float64       `json:"top_p" jsonschema:"minimum=0,maximum=1"`
	MaxCompletionTokens *int           `json:"max_completion_tokens" jsonschema:"minimum=1"`
	Stream              bool           `json:"stream"`
	Stop                []string       `json:"stop,omitzero" jsonschema:"maxItems=4,minLength=1"`
	LogitBias           map[string]int `json:"logit_bias,omitzero" jsonschema:"minimum=-100,maximum=100"`
}

type chatMessage struct {
	Role       string     `json:"role" jsonschema:"enum=system,enum=user,enum=assistant,enum=tool"`
	Content    *string    `json:"content" jsonschema:"maxLength=32000"`
	ToolCallID string     `json:"tool_call_id,omitzero" jsonschema:"maxLength=64"`
	ToolCalls  []toolCall `json:"tool_calls,omitzero" jsonschema:"maxItems=16"`
}

type toolCall struct {
	ID       string       `json:"id" jsonschema:"maxLength=64"`
	Type     string       `json:"type" jsonschema:"enum=function"`
	Function functionCall `json:"function"`
}

type functionCall struct {
	Name      string `json:"name" jsonschema:"pattern=^[a-zA-Z0-9_-]{1,64}$"`
	Arguments string `json:"arguments"`
}

func chatBody(turns int) string {
	return fmt.Sprintf(`{"messages": %s, "model": "general-large-2026-01", "max_completion_tokens": 1024, "temperature": 0.7,
		"top_p": null, "stop": ["\n\n###"], "logit_bias": {"1734": -100}, "stream": true}`, list(1+turns, func(i int) string {
		if i == 0 {
			return `{"role": "system", "content": "You answer questions about the reporting service. Be brief."}`
		}
		return pick(i-1,
			fmt.Sprintf(`{"role": "user", "content": "%s"}`, prose(i, 2+i%3)),
			fmt.Sprintf(`{"role": "assistant", "content": null, "tool_calls": [{"id": "call_%08d", "type": "function",
				"function": {"name": "search_logs", "arguments": "{\"query\": \"export failed\", \"limit\": %d}"}}]}`, i, i),
			fmt.Sprintf(`{"role": "tool", "tool_call_id": "call_%08d", "content": %q}`, i-1,
				list(3, func(j int) string { return fmt.Sprintf(`{"at": %q, "level": "warn", "page": %d}`, instant(i+j), j) })),
			fmt.Sprintf(`{"role": "assistant", "content": "%s"}`, prose(i, 8+i%13)),
		)
	}))
}
