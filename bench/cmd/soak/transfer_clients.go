package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/http/httputil"
	"slices"
	"strings"
	"sync"
	"time"
)

func waitForContinue(c *client) error {
	payload := c.payload()
	target := []string{"mirror", "take", "pass"}[c.random.IntN(3)]
	return c.upload(fmt.Sprintf("/transfers/%s?first=%d", target, len(payload)), payload, true, payload)
}

func downloadOwnPayload(c *client) error {
	payload := c.payload()
	return c.upload("/transfers/mirror", payload, false, payload)
}

// drainTime is how long the server waits for the rest of a payload.
const drainTime = 250 * time.Millisecond

// leavePayloadUnread sends a second request, since the connection has to be closed or fit for one.
func leavePayloadUnread(c *client) error {
	payload := c.payload()
	first := c.cut(payload)
	target := []string{"take", "pass"}[c.random.IntN(2)]
	start := time.Now()
	if err := c.upload(fmt.Sprintf("/transfers/%s?first=%d", target, len(first)), payload, false, first); err != nil {
		return err
	}
	if time.Since(start) >= drainTime { // the server may have given up on the rest, too late to say so
		c.hangUp()
	}
	if _, err := c.exchange("/samples/order", nil, http.StatusOK); err != nil {
		return fmt.Errorf("the next request: %w", err)
	}
	return nil
}

func leaveInUpload(c *client) error {
	payload := c.payload()
	target := []string{"mirror", "take", "pass"}[c.random.IntN(3)]
	head, body := c.frame(fmt.Sprintf("/transfers/%s?first=%d", target, len(payload)), payload, false)
	return c.abandon(slices.Concat(head, c.cut(body)))
}

func leaveInDownload(c *client) error {
	return c.readAndLeave("/transfers/file", octets, c.payload(), 0)
}

func leaveInEvents(c *client) error {
	count := 1 + c.random.IntN(20)
	return c.readAndLeave(fmt.Sprint("/transfers/events?count=", count), "text/event-stream", c.events(1+c.random.IntN(count)), 0)
}

func stopReadingLargeReply(c *client) error {
	if c.random.IntN(2) == 0 {
		return c.readAndLeave("/transfers/file", octets, c.payload(), c.pause())
	}
	return c.readAndLeave("/transfers/large", "text/plain; charset=utf-8", []byte(strings.Repeat(textLine, c.random.IntN(1000))), c.pause())
}

func stopReadingStream(c *client) error {
	if c.random.IntN(2) == 0 {
		return c.readAndLeave("/transfers/stream", octets, c.payload(), c.pause())
	}
	return c.readAndLeave(fmt.Sprint("/transfers/events?count=", math.MaxInt32), "text/event-stream", c.events(c.random.IntN(20)), c.pause())
}

// payload is the start of the tenant's noise. Its sizes lie on both sides of net/http's buffer of 4 KiB,
// and of the 256 KiB that it reads of a body that was left.
func (c *client) payload() []byte {
	data := make([]byte, 2+c.random.IntN([]int{100, 10_000, 100_000, 600_000}[c.random.IntN(4)]))
	_, _ = io.ReadFull(noise(c.tenant), data) // it never ends
	return data
}

func (c *client) events(count int) (text []byte) {
	for n := range count {
		text = fmt.Appendf(text, "data: %s\n\n", eventText(c.tenant, n))
	}
	return text
}

// pause is mostly long enough for the server to fill the connection's buffers, and wait in a write.
func (c *client) pause() time.Duration { return time.Duration(c.random.IntN(100)) * time.Millisecond }

// frame returns a POST of the payload, which is sized or chunked by chance.
func (c *client) frame(target string, payload []byte, waits bool) (head, body []byte) {
	head = fmt.Appendf(nil, "POST %s HTTP/1.1\r\nHost: %s\r\nX-Tenant: %s\r\nContent-Type: %s\r\n", target, c.addr, c.tenant, octets)
	if waits {
		head = append(head, "Expect: 100-continue\r\n"...)
	}
	if c.random.IntN(2) == 0 {
		return fmt.Appendf(head, "Content-Length: %d\r\n\r\n", len(payload)), payload
	}
	var out bytes.Buffer // which takes everything
	chunks := httputil.NewChunkedWriter(&out)
	for chunk := range slices.Chunk(payload, 1+len(payload)/(1+c.random.IntN(50))) {
		_, _ = chunks.Write(chunk)
	}
	_ = chunks.Close()
	return append(head, "Transfer-Encoding: chunked\r\n\r\n"...), append(out.Bytes(), "\r\n"...)
}

// upload sends a payload while it reads the reply, whose body has to be want.
func (c *client) upload(target string, payload []byte, waits bool, want []byte) error {
	head, body := c.frame(target, payload, waits)
	if err := c.begin(head); err != nil {
		return err
	}
	if waits {
		reply, err := http.ReadResponse(c.reader, nil) //nolint:bodyclose // a 100 has none
		if err != nil {
			return fmt.Errorf("wait for the 100: %w", err)
		}
		if err := same(reply.StatusCode, http.StatusContinue); err != nil {
			return err
		}
	}
	var sending sync.WaitGroup
	var sendErr error
	conn := c.conn
	sending.Go(func() { _, sendErr = conn.Write(body) })
	closed, err := c.expectBytes(want)
	if closed || err != nil {
		defer sending.Wait()
		return errors.Join(err, c.leave()) // which ends the write, whose rest the server does not want
	}
	sending.Wait()
	return sendErr
}

func (c *client) expectBytes(want []byte) (closed bool, err error) {
	reply, err := http.ReadResponse(c.reader, nil)
	if err != nil {
		return false, err
	}
	defer reply.Body.Close()
	got, err := io.ReadAll(reply.Body)
	return reply.Close, errors.Join(err, c.checkHead(reply, http.StatusOK, octets), sameBytes(got, want))
}

// readAndLeave checks that a reply starts with want, reads nothing for a while, and disconnects.
func (c *client) readAndLeave(target, mediaType string, want []byte, pause time.Duration) error {
	if err := c.begin(c.wire(target, nil)); err != nil {
		return err
	}
	reply, err := http.ReadResponse(c.reader, nil) //nolint:bodyclose // to close it would read it to its end
	if err != nil {
		return err
	}
	got, err := io.ReadAll(io.LimitReader(reply.Body, int64(len(want))))
	time.Sleep(pause)
	return errors.Join(err, c.checkHead(reply, http.StatusOK, mediaType), sameBytes(got, want), c.leave())
}

func (c *client) leave() error {
	defer c.hangUp()
	return c.chooseEnd(c.conn)
}

func sameBytes(got, want []byte) error {
	if bytes.Equal(got, want) {
		return nil
	}
	right := 0
	for right < min(len(got), len(want)) && got[right] == want[right] {
		right++
	}
	return fmt.Errorf("got %d bytes, want %d; the first %d are right", len(got), len(want), right)
}
