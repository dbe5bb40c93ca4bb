package idempotency

import (
	"encoding"
	"encoding/json"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/praxis-go/praxis/resource"
)

// walk adds a multipart payload to a fingerprint, for what the form's text lacks: files, and values that
// came as files. Its JSON would not do, which drops a union's case and whatever a type chooses to hide.
type walk struct {
	*fingerprint
	seen map[place]bool // a type that decodes itself may link back to its parent
}

type place struct {
	address uintptr
	of      reflect.Type
}

func (w *walk) value(v reflect.Value) error {
	switch v.Kind() {
	case reflect.Interface:
		if !v.IsNil() {
			w.add(v.Elem().Type().String())
		}
		return w.value(v.Elem())
	case reflect.Pointer:
		if w.isNew(v) {
			return w.value(v.Elem())
		}
	case reflect.Map:
		if w.isNew(v) {
			return w.entries(v)
		}
	case reflect.Slice, reflect.Array:
		return w.items(v)
	case reflect.Struct:
		if v.Type() == reflect.TypeFor[resource.File]() {
			return w.file(v)
		}
		return w.fields(v)
	default:
		w.add(scalar(v))
		return nil
	}
	w.add("")
	return nil
}

func (w *walk) isNew(v reflect.Value) bool {
	at := place{v.Pointer(), v.Type()}
	isNew := !v.IsNil() && !w.seen[at]
	w.seen[at] = true
	return isNew
}

// scalar calls no method of v. It is empty for any other kind.
func scalar(v reflect.Value) string {
	switch {
	case v.Kind() == reflect.String:
		return v.String()
	case v.Kind() == reflect.Bool:
		return strconv.FormatBool(v.Bool())
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	case v.CanUint():
		return strconv.FormatUint(v.Uint(), 10)
	case v.CanFloat():
		return strconv.FormatFloat(v.Float(), 'g', -1, 64)
	}
	return ""
}

func (w *walk) entries(v reflect.Value) error {
	type entry struct {
		key   string
		value reflect.Value
	}
	entries := make([]entry, 0, v.Len())
	for key, value := range v.Seq2() {
		text := scalar(key)
		if text == "" {
			text = fmt.Sprint(key)
		}
		entries = append(entries, entry{text, value})
	}
	slices.SortFunc(entries, func(a, b entry) int { return strings.Compare(a.key, b.key) })
	w.add(strconv.Itoa(len(entries)))
	for _, e := range entries {
		w.add(e.key)
		if err := w.value(e.value); err != nil {
			return err
		}
	}
	return nil
}

func (w *walk) items(v reflect.Value) error {
	w.add(strconv.Itoa(v.Len()))
	if v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Uint8 {
		w.hash.Write(v.Bytes())
		return nil
	}
	for i := range v.Len() {
		if err := w.value(v.Index(i)); err != nil {
			return err
		}
	}
	return nil
}

func (w *walk) fields(v reflect.Value) error {
	var hides bool
	for field, value := range v.Fields() {
		if !field.IsExported() && !field.Anonymous || field.Tag.Get("json") == "-" {
			hides = true
		} else if !value.IsZero() {
			w.add(field.Name)
			if err := w.value(value); err != nil {
				return err
			}
		}
	}
	var own []byte
	if hides && v.CanInterface() { // such as a time.Time
		pointer := reflect.New(v.Type())
		switch pointer.Elem().Set(v); pointer.Interface().(type) {
		case json.Marshaler, encoding.TextMarshaler:
			own, _ = json.Marshal(pointer.Interface()) // nothing else can be known of it
		}
	}
	w.add("", string(own))
	return nil
}

func (w *walk) file(v reflect.Value) error {
	if v.IsZero() || !v.CanInterface() {
		w.add("")
		return nil
	}
	file := v.Interface().(resource.File)
	w.add(file.Name(), file.ContentType(), strconv.FormatInt(file.Size(), 10))
	if _, err := io.Copy(w.hash, file.Reader()); err != nil {
		return fmt.Errorf("idempotency: read an uploaded file: %w", err)
	}
	return nil
}
