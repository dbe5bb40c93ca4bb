package encode_test

import (
	"encoding/json"
	"math"
	"net/netip"
	"reflect"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/praxis-go/praxis/internal/codec/encode"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/resource"
)

func encoded(t require.TestingT, value any) string {
	out, err := new(encode.Cache).Append(nil, value, new(encode.Expected), nil)
	require.NoError(t, err)
	return string(out)
}

func agree(t require.TestingT, value any) {
	want, err := json.Marshal(value)
	require.NoError(t, err)
	require.Equal(t, string(want), encoded(t, value))
}

func TestScalarsAreWrittenAsEncodingJSONWritesThem(t *testing.T) {
	testkit.Seed(t, 20_000)
	rapid.Check(t, func(t *rapid.T) {
		agree(t, []any{
			rapid.Float64().Draw(t, "f"), rapid.Float32().Draw(t, "g"), float64(rapid.Int64Range(-1e15, 1e15).Draw(t, "amount")) / 1e4,
			float64(rapid.IntRange(0, 1e6).Draw(t, "cents")) / 100, rapid.String().Draw(t, "s"), string(rapid.SliceOf(rapid.Byte()).Draw(t, "b")),
		})
	})
}

// fill replaces the nil slices and maps that are the one difference.
func fill(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer:
		if !v.IsNil() {
			fill(v.Elem())
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				fill(value)
			}
		}
	case reflect.Map:
		filled := reflect.MakeMap(v.Type())
		for key, value := range v.Seq2() {
			own := reflect.New(value.Type()).Elem()
			own.Set(value)
			fill(own)
			filled.SetMapIndex(key, own)
		}
		v.Set(filled)
	case reflect.Slice, reflect.Array:
		if v.IsZero() && v.Kind() == reflect.Slice && v.Type() != reflect.TypeFor[json.RawMessage]() {
			v.Set(reflect.MakeSlice(v.Type(), 0, 0))
		}
		for _, item := range v.Seq2() {
			fill(item)
		}
	default:
	}
}

func TestGeneratedTypesAreWrittenAsEncodingJSONWritesThem(t *testing.T) {
	testkit.Seed(t, 2000)
	rapid.Check(t, func(t *rapid.T) {
		sample := testkit.DrawType(t, 0)
		value := reflect.New(sample.Type)
		_ = json.Unmarshal([]byte(sample.Draw(t)), value.Interface()) // what it could fill is enough
		fill(value)
		if _, err := json.Marshal(value.Interface()); err == nil {
			agree(t, value.Interface())
		}
	})
}

func TestTheRoomLeftInTheBufferChangesNothing(t *testing.T) {
	value := struct {
		Texts          []string
		Of16BytesInAll []int `json:"exactly_16_ch"`
		OneMore        uint  `json:"exactly_17_cha"`
	}{[]string{"", "a", "a<", "sixteen letters!", "fifteen and an \"", "seventeen letters"}, []int{-1, 0, 9, 10, 99, 100, 999, 1000}, 507}
	want, err := json.Marshal(value)
	require.NoError(t, err)
	for room := range len(want) + 17 {
		got, err := new(encode.Cache).Append(append(make([]byte, 0, 1+room), '>'), value, new(encode.Expected), nil)
		require.NoError(t, err)
		assert.Equal(t, ">"+string(want), string(got))
	}
}

type Inner struct{ A, B int }

func TestTagsMeanWhatTheyMeanInEncodingJSON(t *testing.T) {
	type tagged struct {
		*Inner
		B     string
		N     *int64     `json:"n,string"`
		S     string     `json:"s,string"`
		At    time.Time  `json:"at,omitzero"`
		Until *time.Time `json:"until,omitzero"`
		ByIP  map[netip.Addr]time.Duration
		Data  []byte
	}
	agree(t, tagged{ByIP: map[netip.Addr]time.Duration{}, Data: []byte{}, Until: new(time.Time)})
	agree(t, tagged{&Inner{1, 2}, "b", new(int64(7)), `"<`, time.Unix(1, 5), nil, map[netip.Addr]time.Duration{netip.IPv6Loopback(): 1}, []byte("hi")})
}

type account struct {
	Name     string                 `json:"name"`
	Password string                 `json:"password" jsonschema:"writeOnly"`
	Age      resource.Optional[int] `json:"age"`
	Friends  []*account             `json:"friends"`
	Extra    map[string]any         `json:"extra"`
}

func TestTheDifferencesFromEncodingJSON(t *testing.T) {
	assert.JSONEq(t, `{"name":"","friends":[],"extra":{}}`, encoded(t, account{Password: "secret"}))
	assert.Equal(t, `[null,null,1]`, encoded(t, []resource.Optional[int]{{}, {Present: true, Null: true}, {Present: true, Value: 1}}))
}

func TestRedactEmptiesSecretsInACopy(t *testing.T) {
	build := func(password string) *account {
		return &account{Name: "a", Password: password, Friends: []*account{{Password: password}, nil}, Extra: map[string]any{"k": account{Password: password}}}
	}
	original := build("secret")
	assert.Equal(t, build(""), redacted(t, original))
	assert.Equal(t, build("secret"), original)
}

func TestWhatHasNoJSONFormIsAnError(t *testing.T) {
	loop := &account{}
	loop.Friends = []*account{loop}
	for want, value := range map[string]any{
		"holds itself": loop, "NaN": math.NaN(), "chan int": []any{make(chan int)}, "year outside": time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC), "invalid character": json.RawMessage("x"),
	} {
		_, err := new(encode.Cache).Append(nil, value, new(encode.Expected), nil)
		assert.ErrorContains(t, err, want)
	}
}

func redacted(t *testing.T, value any) any {
	t.Helper()
	result, err := new(encode.Cache).Redact(value, nil)
	require.NoError(t, err)
	return result
}
