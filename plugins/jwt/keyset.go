package jwt

import (
	"context"
	"errors"
	"strings"

	"github.com/MicahParks/jwkset"
	"github.com/MicahParks/keyfunc/v3"
	golangjwt "github.com/golang-jwt/jwt/v5"
)

var errUnknownKey = errors.New("its key is unknown")

// keySet is the keys of one fetch. Keys may share a kid (RFC 7517, 4.5), and keyfunc would find only the
// first of them, so each kid has a set of its own.
type keySet struct {
	all   keyfunc.Keyfunc
	named map[string]keyfunc.Keyfunc
}

func newKeySet() *keySet { return &keySet{noKeys(), map[string]keyfunc.Keyfunc{}} }

func noKeys() keyfunc.Keyfunc {
	keys, _ := keyfunc.New(keyfunc.Options{Storage: jwkset.NewMemoryStorage()}) // it fails only without a storage
	return keys
}

func (s *keySet) add(ctx context.Context, key jwkset.JWK) error {
	id := key.Marshal().KID
	if s.named[id] == nil {
		s.named[id] = noKeys()
	}
	return errors.Join(s.all.Storage().KeyWrite(ctx, key), s.named[id].Storage().KeyWrite(ctx, key))
}

// verify checks a token's signature with the keys that fit its kid and its alg. A nil set has none.
func (s *keySet) verify(token *golangjwt.Token) error {
	if s == nil {
		return errUnknownKey
	}
	keys := s.all
	id, named := token.Header["kid"].(string)
	if named {
		if keys = s.named[id]; keys == nil {
			return errUnknownKey
		}
	}
	found, err := keys.Keyfunc(&golangjwt.Token{Header: map[string]any{"alg": token.Method.Alg()}})
	if err != nil {
		return err
	}
	candidates, _ := found.(golangjwt.VerificationKeySet)
	if err = verifyWith(token, candidates.Keys...); err != nil && !named {
		return errUnknownKey
	}
	return err
}

// verifyWith returns nil if one of keys has made the token's signature.
func verifyWith(token *golangjwt.Token, keys ...golangjwt.VerificationKey) error {
	signed := token.Raw[:strings.LastIndexByte(token.Raw, '.')]
	for _, key := range keys {
		if token.Method.Verify(signed, token.Signature, key) == nil {
			return nil
		}
	}
	return golangjwt.ErrTokenSignatureInvalid
}
