package jwt_test

import (
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"maps"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	golangjwt "github.com/golang-jwt/jwt/v5"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/auth"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/plugins/jwt"
)

type object = map[string]any

// issuer publishes keys and signs tokens. It is a handler for loopback, and a transport for tests on
// a fake clock.
type issuer struct {
	url string

	mu       sync.Mutex
	keys     []object
	instead  http.HandlerFunc
	requests []string
}

func newIssuer() *issuer { return &issuer{url: "https://issuer.test", keys: []object{jwk("first")}} }

func onLoopback(t *testing.T) *issuer {
	i := newIssuer()
	server := httptest.NewServer(i)
	t.Cleanup(server.Close)
	i.url = server.URL
	return i
}

func (i *issuer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	i.mu.Lock()
	i.requests = append(i.requests, r.URL.String())
	keys, instead := i.keys, i.instead
	i.mu.Unlock()
	switch {
	case instead != nil:
		instead(w, r)
	case r.URL.Path == "/.well-known/openid-configuration":
		_ = json.NewEncoder(w).Encode(object{"issuer": i.url, "jwks_uri": i.url + "/keys"})
	default:
		_ = json.NewEncoder(w).Encode(object{"keys": keys})
	}
}

func (i *issuer) RoundTrip(r *http.Request) (*http.Response, error) {
	w := httptest.NewRecorder()
	i.ServeHTTP(w, r)
	if err := r.Context().Err(); err != nil {
		return nil, err
	}
	return w.Result(), nil
}

func (i *issuer) set(instead http.HandlerFunc, keys ...object) {
	i.mu.Lock()
	defer i.mu.Unlock()
	i.instead, i.keys = instead, keys
}

func (i *issuer) asked() []string {
	i.mu.Lock()
	defer i.mu.Unlock()
	return i.requests
}

func privateKey(kid string) ed25519.PrivateKey {
	seed := sha256.Sum256([]byte(kid))
	return ed25519.NewKeyFromSeed(seed[:])
}

var encode = base64.RawURLEncoding.EncodeToString

func jwk(kid string) object {
	return object{"kty": "OKP", "crv": "Ed25519", "kid": kid, "x": encode(privateKey(kid).Public().(ed25519.PublicKey))}
}

func (i *issuer) token(kid string, claims object) string {
	return i.sign(golangjwt.SigningMethodEdDSA, privateKey(kid), object{"kid": kid}, claims)
}

// sign lays header and claims over valid ones. A nil value takes one out.
func (i *issuer) sign(method golangjwt.SigningMethod, key any, header, claims object) string {
	all := object{"iss": i.url, "aud": "orders", "sub": "ann", "exp": time.Now().Add(time.Hour).Unix()}
	token := golangjwt.NewWithClaims(method, golangjwt.MapClaims(all))
	for _, pair := range [][2]object{{token.Header, header}, {all, claims}} {
		maps.Copy(pair[0], pair[1])
		maps.DeleteFunc(pair[0], func(_ string, value any) bool { return value == nil })
	}
	text, err := token.SignedString(key)
	if err != nil {
		panic(err)
	}
	return text
}

func (i *issuer) app(config jwt.Config) (*app.App, *testkit.Log) {
	config.Issuer, config.Audience = i.url, "orders"
	if i.url == newIssuer().url {
		config.Client = &http.Client{Transport: i}
	}
	a, log := testkit.App(app.Config{}, testkit.Secured("who", auth.Require(jwt.Scheme)))
	return a.Install(jwt.New(config)), log
}

// api returns a function that sends a token to an app that trusts the issuer.
func (i *issuer) api(t *testing.T, config jwt.Config) (func(token string) *apptest.Reply, *testkit.Log) {
	a, log := i.app(config)
	client := apptest.New(t, a)
	return func(token string) *apptest.Reply {
		return client.Do(testkit.Request("GET", "/who", "", "Authorization: Bearer "+token))
	}, log
}
