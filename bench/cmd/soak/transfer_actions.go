package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"strings"

	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

const (
	octets = "application/octet-stream"
	// largeSize is more than the buffers of a connection hold, which is 4 MiB on Linux.
	largeSize = 6 << 20
	textLine  = "a line of the large reply\n"
)

// transfers has the actions whose payload or reply is streamed or large. The endless ones would show
// as a leak if a client that has left did not end them.
func transfers() *resource.Resource {
	return resource.New("transfers", "/transfers",
		resource.POST("mirror", "/mirror", func(_ *stage.Context, in *upload) (*response.Response, error) {
			return response.Download("mirror", in.Payload), nil
		}),
		resource.POST("take", "/take", takeFirst),
		resource.POST("pass", "/pass", passFirst),
		resource.GET("large", "/large", func(*stage.Context, *struct{}) (*response.Response, error) {
			return response.Text(http.StatusOK, strings.Repeat(textLine, largeSize/len(textLine))), nil
		}),
		resource.GET("file", "/file", func(_ *stage.Context, in *source) (*response.Response, error) {
			return response.Download("file", io.LimitReader(noise(in.Tenant), largeSize)), nil
		}),
		resource.GET("stream", "/stream", endlessStream),
		resource.GET("events", "/events", endlessEvents),
	)
}

type upload struct {
	First   int64 `query:"first"`
	Payload io.Reader
}

type source struct {
	Tenant string `header:"X-Tenant"`
	Count  int    `query:"count"`
}

// noise returns endless bytes that are the same for the same tenant.
func noise(tenant string) io.Reader { return rand.NewChaCha8(sha256.Sum256([]byte(tenant))) }

func eventText(tenant string, n int) string { return fmt.Sprintf("%s %01000d", tenant, n) }

// takeFirst reads the start of its payload, and then answers with it.
func takeFirst(_ *stage.Context, in *upload) (*response.Response, error) {
	data, err := io.ReadAll(io.LimitReader(in.Payload, in.First))
	if err != nil {
		return nil, err
	}
	return response.Download("first", bytes.NewReader(data)), nil
}

// passFirst answers with the start of its payload while it reads it.
func passFirst(_ *stage.Context, in *upload) (*response.Response, error) {
	return response.Stream(octets, func(_ context.Context, w io.Writer) error {
		_, err := io.CopyN(w, in.Payload, in.First)
		return err
	}), nil
}

func endlessStream(_ *stage.Context, in *source) (*response.Response, error) {
	return response.Stream(octets, func(_ context.Context, w io.Writer) error {
		_, err := io.Copy(w, noise(in.Tenant))
		return err
	}), nil
}

// endlessEvents sends as many events as it is asked for, and then waits in silence.
func endlessEvents(_ *stage.Context, in *source) (*response.Response, error) {
	return response.Events(func(ctx context.Context, s *response.EventStream) error {
		for n := range in.Count {
			if err := s.Send(response.Event{Data: eventText(in.Tenant, n)}); err != nil {
				return err
			}
		}
		<-ctx.Done()
		return ctx.Err()
	}), nil
}
