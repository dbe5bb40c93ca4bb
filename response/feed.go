package response

import (
	"context"
	"errors"
	"time"

	"github.com/praxis-go/praxis/internal/content"
)

// Feed is the result of an action that sends server-sent events whose data is a T. Make one with
// [EventsOf]. The contract has the schema of T, under text/event-stream.
type Feed[T any] struct {
	_ [0]*T
	// Reply is what is sent. Headers can be set on it.
	Reply *Response
}

// EventsOf is like [Events], but each event's data is a T, encoded as JSON like a result.
func EventsOf[T any](produce func(ctx context.Context, s *Sender[T]) error) Feed[T] {
	return Feed[T]{Reply: Events(func(ctx context.Context, s *EventStream) error {
		encode, ok := ctx.Value(content.EncoderKey{}).(content.Encoder)
		if !ok {
			return errors.New("a Feed can only be sent by an app")
		}
		return produce(ctx, &Sender[T]{s, encode})
	})}
}

// Sender sends the events of a [Feed]. It is safe for concurrent use until the function that was given
// to [EventsOf] returns.
type Sender[T any] struct {
	stream *EventStream
	encode content.Encoder
}

// Send writes one message and flushes it.
func (s *Sender[T]) Send(data T) error { return s.SendAs(Event{}, data) }

// SendAs is like [Sender.Send], with the Name, the ID and the Retry of e.
func (s *Sender[T]) SendAs(e Event, data T) error {
	encoded, err := s.encode(&data)
	if err != nil {
		return err
	}
	e.Data = string(encoded)
	return s.stream.Send(e)
}

// SetHeartbeat is [EventStream.SetHeartbeat].
func (s *Sender[T]) SetHeartbeat(interval time.Duration) { s.stream.SetHeartbeat(interval) }
