package decode

import (
	"encoding"
	"math"
	"reflect"
	"strconv"

	"github.com/praxis-go/praxis/internal/codec/schema"
)

// size bounds a count of characters, items or properties.
type size struct {
	least, most       int
	unit              string
	tooSmall, tooLong string
}

func newSize(unit string, flat []*schema.Compiled) size {
	z := size{most: math.MaxInt, unit: unit}
	for _, s := range flat {
		least, most, _ := sizeBounds(unit, s)
		if least > z.least {
			z.least, z.tooSmall = least, demand("min"+unit, s)
		}
		if most >= 0 && most < z.most {
			z.most, z.tooLong = most, demand("max"+unit, s)
		}
	}
	return z
}

func (z *size) check(d *Decoder, count int) {
	if count < z.least || count > z.most {
		z.report(d, count)
	}
}

func (z *size) report(d *Decoder, count int) {
	switch {
	case d.halted:
	case count < z.least:
		d.fail("min"+z.unit, z.tooSmall+", not "+strconv.Itoa(count))
	default:
		d.fail("max"+z.unit, z.tooLong+", not "+strconv.Itoa(count))
	}
}

func (d *Decoder) dictionary(n *Node, v reflect.Value) {
	iter, err := d.j.ObjIter()
	if !d.ok(err) || !d.enter() {
		return
	}
	v.Set(reflect.MakeMap(n.typ))
	key, value := reflect.New(n.typ.Key()).Elem(), reflect.New(n.elem.typ).Elem()
	count := 0
	for ; !d.halted && iter.Next(); count++ {
		name, before := d.keep(iter.Key()), len(d.Faults)
		key.SetZero()
		switch err := setKey(key, name); {
		case err != nil:
			d.refuse("propertyNames", "is not a valid name here: "+d.cut(err.Error()))
			d.tree(discard)
		case v.MapIndex(key).IsValid():
			d.duplicate()
		default:
			value.SetZero()
			d.value(n.elem, value)
			v.SetMapIndex(key, value)
		}
		if len(d.Faults) > before {
			d.underName(before, name)
		}
	}
	d.leave()
	d.ok(iter.Err())
	n.size.check(d, count)
}

func setKey(key reflect.Value, name string) error {
	if byText, ok := key.Addr().Interface().(encoding.TextUnmarshaler); ok {
		return byText.UnmarshalText([]byte(name))
	}
	switch {
	case key.CanInt():
		i, err := strconv.ParseInt(name, 10, key.Type().Bits())
		key.SetInt(i)
		return numberCause(err)
	case key.CanUint():
		u, err := strconv.ParseUint(name, 10, key.Type().Bits())
		key.SetUint(u)
		return numberCause(err)
	}
	key.SetString(name)
	return nil
}

func numberCause(err error) error {
	if failed, ok := err.(*strconv.NumError); ok { //nolint:errorlint // strconv returns it unwrapped
		return failed.Err
	}
	return err
}
