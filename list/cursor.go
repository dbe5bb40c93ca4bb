package list

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"maps"
	"math"
	"slices"
	"time"
)

// A cursor is these bytes in base64url, without padding. Clients keep cursors, so testdata/cursors_v1.json
// holds the format to its word.
//
//	1  the version
//	4  a digest of the order
//	8  a digest of the filters
//	…  the position: for each key of the order, 0 for null, or 1 and the value
//	4  the CRC-32 of all before it
const (
	cursorVersion = 1
	orderEnd      = 1 + 4
	filtersEnd    = orderEnd + 8
)

// The texts go on from the word "cursor".
var (
	errDamaged = errors.New("is damaged; use the next_cursor of an earlier page, unchanged")
	errVersion = errors.New("is from another version of the service; start again without a cursor")
	errOrder   = errors.New("belongs to another order; send the sort that it came from, or start again without a cursor")
	errFilters = errors.New("belongs to other filters; send those that it came from, or start again without a cursor")
)

// cursorHead returns the bytes before the position. The filters are encoded, by name. One that the request
// does not use is not among them, so that cursors outlive the addition of a filter.
func cursorHead(o order, filters map[string][]byte) []byte {
	var sorted, filtered []byte
	for _, t := range o {
		sorted = appendFlag(append(appendText(sorted, t.name), byte(t.kind)), t.descending)
	}
	for _, name := range slices.Sorted(maps.Keys(filters)) {
		filtered = appendText(appendText(filtered, name), string(filters[name]))
	}
	orderSum, filtersSum := sha256.Sum256(sorted), sha256.Sum256(filtered)
	return slices.Concat([]byte{cursorVersion}, orderSum[:orderEnd-1], filtersSum[:filtersEnd-orderEnd])
}

func writeCursor(head []byte, o order, at position) string {
	data := slices.Clone(head)
	for i, t := range o {
		data = t.kind.append(data, at[i])
	}
	return base64.RawURLEncoding.EncodeToString(binary.BigEndian.AppendUint32(data, crc32.ChecksumIEEE(data)))
}

func readCursor(text string, head []byte, o order) (position, error) {
	data, err := base64.RawURLEncoding.Strict().DecodeString(text)
	end := len(data) - crc32.Size
	switch {
	case err != nil || end < filtersEnd || binary.BigEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]):
		return nil, errDamaged
	case data[0] != cursorVersion:
		return nil, errVersion
	case !slices.Equal(data[:orderEnd], head[:orderEnd]):
		return nil, errOrder
	case !slices.Equal(data[:filtersEnd], head):
		return nil, errFilters
	}
	rest, at := cursorReader(data[filtersEnd:end]), make(position, len(o))
	for i, t := range o {
		if at[i] = rest.value(t.kind); !at[i].valid && !t.nullable {
			return nil, errDamaged
		}
	}
	// The reader makes something of any bytes. They were right if they are what would be written.
	if writeCursor(head, o, at) != text {
		return nil, errDamaged
	}
	return at, nil
}

func appendFlag(data []byte, flag bool) []byte {
	if flag {
		return append(data, 1)
	}
	return append(data, 0)
}

func appendText(data []byte, text string) []byte {
	return append(binary.AppendVarint(data, int64(len(text))), text...)
}

func (k kind) append(data []byte, v value) []byte {
	switch data = appendFlag(data, v.valid); {
	case !v.valid:
		return data
	case k == kindText:
		return appendText(data, v.text)
	case k == kindUUID:
		return append(data, v.text...)
	case k == kindFloat:
		return binary.BigEndian.AppendUint64(data, math.Float64bits(v.float()))
	case k == kindTime:
		return binary.AppendVarint(binary.AppendVarint(data, v.whole), int64(v.real))
	default:
		return binary.AppendVarint(data, v.whole)
	}
}

func (k kind) appendSpan(data []byte, s span) []byte {
	data = appendFlag(data, s.listed)
	for _, b := range []bound{s.low, s.high} {
		data = k.append(appendFlag(appendFlag(data, b.set), b.strict), b.value)
	}
	for _, v := range s.values {
		data = k.append(data, v)
	}
	return data
}

// cursorReader is the bytes that are left. Past their end it reads zeros.
type cursorReader []byte

func (r *cursorReader) take(n int) []byte {
	taken := make([]byte, n)
	*r = (*r)[copy(taken, *r):]
	return taken
}

func (r *cursorReader) integer() int64 {
	n, size := binary.Varint(*r)
	*r = (*r)[max(size, 0):]
	return n
}

func (r *cursorReader) value(k kind) value {
	if r.take(1)[0] == 0 {
		return value{}
	}
	switch k {
	case kindText:
		size := max(r.integer(), 0)
		return value{valid: true, text: string(r.take(int(min(size, int64(len(*r))))))}
	case kindUUID:
		return value{valid: true, text: string(r.take(16))}
	case kindFloat:
		return floatValue(math.Float64frombits(binary.BigEndian.Uint64(r.take(8))))
	case kindTime:
		return timeValue(time.Unix(r.integer(), r.integer()))
	case kindBool:
		return value{valid: true, whole: bit(r.integer() != 0)}
	default:
		return value{valid: true, whole: r.integer()}
	}
}
