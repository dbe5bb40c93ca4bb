package list

import "reflect"

// Row is a type whose values can be listed. List is called on a zero value, before the app serves. To
// list a type of another package, or one type in two ways, embed it in a struct that has the method.
type Row[R any] interface {
	List() Spec[R]
}

// Spec declares how rows of the type R are sorted and filtered.
type Spec[R any] struct {
	// Keys has all that Unique, Sortable, DefaultSort and the filters name.
	Keys []Key[R]
	// Unique names a key in which no two rows of a list agree. It ends every order, in the direction of
	// the key before it.
	Unique string
	// Sortable names the keys that clients may sort by. The default is Unique alone.
	Sortable []string
	// DefaultSort is the order of a request without one, such as "-created_at,customer". The default is
	// Unique, ascending.
	DefaultSort string
	// DefaultLimit is the size of a page for a request without a limit. The default is 20, or MaxLimit if
	// that is less.
	DefaultLimit int
	// MaxLimit is the largest limit. The default is 100.
	MaxLimit int
	// OldCursor, if set, reads the cursors that the app gave out before it used this package. It gets each
	// text that is not a whole cursor of this package, and returns the row after which the list goes on.
	// Only the keys of the default order have to be set. Such a cursor is refused with another order, and
	// taken with any filter.
	OldCursor func(text string) (last R, ok bool)
}

func specOf[R Row[R]]() Spec[R] {
	var row R
	if t := reflect.TypeFor[R](); t.Kind() == reflect.Pointer {
		row = reflect.New(t.Elem()).Interface().(R)
	}
	s := row.List()
	if len(s.Sortable) == 0 {
		s.Sortable = []string{s.Unique}
	}
	if s.DefaultSort == "" {
		s.DefaultSort = s.Unique
	}
	if s.MaxLimit == 0 {
		s.MaxLimit = 100
	}
	if s.DefaultLimit == 0 {
		s.DefaultLimit = min(20, s.MaxLimit)
	}
	return s
}

// Key is a value of a row to sort or filter by. Make it with [Column] or [Nullable].
type Key[R any] struct {
	field
	get func(R) value
}

// field is all of a key that does not depend on the row's type.
type field struct {
	name, column string
	typ          reflect.Type
	kind         kind
	nullable     bool
	times        TimeFormat
}

// Column returns a key that is never null. Clients know it by name. The column is one of the result of
// the SELECT that a [Query] is given, and get returns what was scanned from it.
func Column[R any, T Value](name, column string, get func(R) T) Key[R] {
	t := reflect.TypeFor[T]()
	k := Key[R]{field: field{name: name, column: column, typ: t, kind: kindOf(t)}}
	if get != nil {
		k.get = func(row R) value { return k.kind.of(reflect.ValueOf(get(row))) }
	}
	return k
}

// Nullable is [Column] for a key that is null where get returns nil. Null sorts before every value, and
// passes no filter.
func Nullable[R any, T Value](name, column string, get func(R) *T) Key[R] {
	k := Column[R, T](name, column, nil)
	k.nullable = true
	if get != nil {
		k.get = func(row R) value {
			if v := get(row); v != nil {
				return k.kind.of(reflect.ValueOf(v).Elem())
			}
			return value{}
		}
	}
	return k
}

// Stored returns a copy of k whose column holds times in the given format. Each time.Time key needs one.
func (k Key[R]) Stored(format TimeFormat) Key[R] {
	k.times = format
	return k
}

// of returns the row's value, as its column would hold it.
func (k *Key[R]) of(row R) value {
	v := k.get(row)
	if k.kind == kindTime && v.valid {
		v, _ = k.times.nearest(v)
	}
	return v
}
