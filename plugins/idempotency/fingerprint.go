package idempotency

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"hash"
	"io"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

type digest = [sha256.Size]byte

// fingerprint tells a repeat from another request. What goes into it is part of the stored format.
type fingerprint struct {
	hash   hash.Hash
	unread io.Reader // a streamed payload, which is hashed as it is read
}

func newFingerprint(c *stage.Context, headers []string) (*fingerprint, error) {
	r, f := c.Request(), &fingerprint{hash: sha256.New()}
	mediaType, _, _ := strings.Cut(r.Header.Get("Content-Type"), ";")
	mediaType = strings.ToLower(strings.TrimSpace(mediaType))
	f.add(r.Method, r.URL.EscapedPath(), r.URL.RawQuery, mediaType, cmp.Or(c.Version(), r.Header.Get("X-Api-Version")))
	for _, name := range headers {
		f.add(strings.Join(r.Header.Values(name), ","))
	}
	if mediaType == "multipart/form-data" && c.Form() != nil { // a retry has another boundary
		f.add(c.Form().Encode())
		return f, f.addParts(payloadOf(c))
	}
	if c.RawBody() != nil {
		f.hash.Write(c.RawBody())
	} else if payload := payloadOf(c); payload.IsValid() && payload.Type() == reflect.TypeFor[io.Reader]() && !payload.IsNil() {
		f.unread = io.TeeReader(payload.Interface().(io.Reader), f.hash)
		payload.Set(reflect.ValueOf(f.unread))
	}
	return f, nil
}

func payloadOf(c *stage.Context) (payload reflect.Value) {
	in, _ := stage.Input[any](c)
	if input := reflect.Indirect(reflect.ValueOf(in)); input.Kind() == reflect.Struct {
		if field, ok := input.Type().FieldByName("Payload"); ok {
			payload, _ = input.FieldByIndexErr(field.Index) // behind a nil pointer there is none
		}
	}
	return payload
}

func (f *fingerprint) add(texts ...string) { f.hash.Write(appendTexts(make([]byte, 0, 128), texts...)) }

// addParts adds what the form's text lacks: files, and values that came as files.
func (f *fingerprint) addParts(v reflect.Value) error {
	if !v.IsValid() {
		return nil
	}
	switch {
	case v.Type() == reflect.TypeFor[resource.File]():
		if v.IsZero() {
			return nil
		}
		file := v.Interface().(resource.File)
		f.add(file.Name(), file.ContentType(), strconv.FormatInt(file.Size(), 10))
		if _, err := io.Copy(f.hash, file.Reader()); err != nil {
			return fmt.Errorf("idempotency: read an uploaded file: %w", err)
		}
	case !holdsFile(v.Type(), map[reflect.Type]bool{}):
		if !v.IsZero() && v.CanInterface() {
			text, _ := json.Marshal(v.Interface()) // what has no JSON came as text, which is hashed already
			f.add(string(text))
		}
	case v.Kind() == reflect.Pointer:
		return f.addParts(v.Elem())
	case v.Kind() == reflect.Map:
		keys := v.MapKeys()
		slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(fmt.Sprint(a), fmt.Sprint(b)) })
		for _, key := range keys {
			f.add(fmt.Sprint(key))
			if err := f.addParts(v.MapIndex(key)); err != nil {
				return err
			}
		}
	case v.Kind() == reflect.Struct:
		for field, value := range v.Fields() {
			if (field.IsExported() || field.Anonymous) && !value.IsZero() {
				f.add(field.Name)
				if err := f.addParts(value); err != nil {
					return err
				}
			}
		}
	default:
		for i := range v.Len() {
			if err := f.addParts(v.Index(i)); err != nil {
				return err
			}
		}
	}
	return nil
}

func holdsFile(t reflect.Type, seen map[reflect.Type]bool) bool {
	if seen[t] {
		return false
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		return holdsFile(t.Elem(), seen)
	case reflect.Struct:
		for field := range t.Fields() {
			if holdsFile(field.Type, seen) {
				return true
			}
		}
	}
	return t == reflect.TypeFor[resource.File]()
}

// sum reads what is left of a streamed payload.
func (f *fingerprint) sum() (sum digest, err error) {
	if f.unread != nil {
		_, err = io.Copy(io.Discard, f.unread)
	}
	f.hash.Sum(sum[:0])
	return sum, err
}
