package idempotency

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"

	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

// A record is the version in a byte, and the request's fingerprint. If the reply could be kept, there
// follow its status in two bytes, big-endian; a name and a value for each header line; an empty name;
// and the body. Each name and value comes after its length, as a uvarint.
const (
	recordVersion = 1
	recordHead    = 1 + len(digest{})
)

func appendTexts(b []byte, texts ...string) []byte {
	for _, text := range texts {
		b = append(binary.AppendUvarint(b, uint64(len(text))), text...)
	}
	return b
}

// carriedOut returns the record of a request of which only that is known. It has no fingerprint and no reply.
func carriedOut() []byte { return append([]byte{recordVersion}, make([]byte, len(digest{}))...) }

// record returns what is stored for the reply so far.
func (r *request) record(c *stage.Context) ([]byte, error) {
	reply, err := c.Encode(c.Response())
	streamed := errors.Is(err, response.ErrStreamed)
	if err != nil && !streamed {
		return nil, fmt.Errorf("idempotency: keep the reply: %w", err)
	}
	if streamed && r.fingerprint.unread != nil { // the reply may yet read the payload, so all of it is never known
		return carriedOut(), nil
	}
	sum, err := r.fingerprint.sum()
	if err != nil {
		return nil, err
	}
	record := append(append(make([]byte, 0, 128), recordVersion), sum[:]...)
	if streamed {
		return record, nil
	}
	record = binary.BigEndian.AppendUint16(record, uint16(reply.Status)) //nolint:gosec // a status has three digits
	for _, name := range slices.Sorted(maps.Keys(reply.Header)) {
		for _, value := range r.added(name, reply.Header[name]) {
			record = appendTexts(record, name, value)
		}
	}
	return slices.Concat(appendTexts(record, ""), reply.Body), nil
}

// added leaves out the header lines that were there before the action, such as the request's ID.
func (r *request) added(name string, values []string) []string {
	earlier := r.earlier[name]
	switch {
	case name == "" || slices.Equal(values, earlier):
		return nil
	case name == "Set-Cookie" || name == "Vary": // a reply adds to these, and replaces any other
		return slices.DeleteFunc(values, func(value string) bool { return slices.Contains(earlier, value) })
	}
	return values
}

// replay answers a request whose key has a record.
func (r *request) replay(record []byte) *response.Response {
	if len(record) > 0 && record[0] != recordVersion {
		return response.Error(fmt.Errorf("idempotency: a record has the version %d, and this program knows only %d; upgrade it", record[0], recordVersion))
	}
	if len(record) < recordHead {
		return response.Error(errDamaged)
	}
	first := digest(record[1:recordHead])
	switch sum, err := r.fingerprint.sum(); {
	case err != nil:
		return response.Error(err)
	case sum != first && first != digest{}:
		return refuse(http.StatusUnprocessableEntity, "this Idempotency-Key was used for another request; a repeat needs the same method, URL, version and body")
	case len(record) == recordHead:
		return refuse(http.StatusConflict, "the request with this Idempotency-Key was carried out, but its reply was a stream or could not be kept")
	}
	return decodeReply(record[recordHead:])
}

var errDamaged = errors.New("idempotency: a stored record is damaged")

func decodeReply(rest []byte) *response.Response {
	if len(rest) < 2 {
		return response.Error(errDamaged)
	}
	reply, whole := response.New(int(binary.BigEndian.Uint16(rest)), nil), true
	rest = rest[2:]
	next := func() (text string) {
		length, n := binary.Uvarint(rest)
		if whole = whole && n > 0 && length <= uint64(len(rest[n:])); whole {
			text, rest = string(rest[n:][:length]), rest[n:][length:]
		}
		return text
	}
	for name := next(); name != ""; name = next() {
		reply.Header.Add(name, next())
	}
	if !whole {
		return response.Error(errDamaged)
	}
	if len(rest) > 0 {
		reply.Body = response.Bytes(reply.Status, reply.Header.Get("Content-Type"), bytes.Clone(rest)).Body
	}
	reply.Header.Set(replayedHeader, "true")
	return reply
}
