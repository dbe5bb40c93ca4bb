package decode

import (
	"reflect"
	"unsafe"
)

// This is the project's one use of unsafe. It spares each plain field the checks of package reflect,
// which cost more than the store itself. It rests on these invariants:
//
//   - An address is made from an addressable reflect.Value, and lives no longer than the call that
//     has that Value.
//   - An offset is a reflect.StructField's, and is added only to the address of that field's struct.
//   - put writes a T only where the Go type has T's kind, which newDirect reads from the type.
//
// Writes are typed, so the collector sees them. The race detector checks each conversion, and the
// differential and fuzz tests compare the results with those of encoding/json.

type address struct{ p unsafe.Pointer }

func addressOf(v reflect.Value) address { return address{unsafe.Pointer(v.UnsafeAddr())} } //nolint:gosec // see above

func (a address) plus(offset uintptr) address { return address{unsafe.Add(a.p, offset)} }

func put[T string | int | int32 | int64 | float64 | bool](a address, value T) { *(*T)(a.p) = value }
