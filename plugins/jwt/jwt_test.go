package jwt_test

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"strings"
	"testing"
	"time"

	golangjwt "github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/auth"
	"github.com/praxis-go/praxis/internal/testkit"
	"github.com/praxis-go/praxis/pipeline"
	"github.com/praxis-go/praxis/plugins/jwt"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

func TestOnlyAValidTokenGetsIn(t *testing.T) {
	i := onLoopback(t)
	send, _ := i.api(t, jwt.Config{})
	headed := func(header object) string {
		return i.sign(golangjwt.SigningMethodEdDSA, privateKey("first"), header, nil)
	}
	for name, token := range map[string]string{
		"plain": i.token("first", nil), "audiences": i.token("first", object{"aud": []string{"mail", "orders"}}), "no kid": headed(nil),
		"at+jwt": headed(object{"typ": "at+jwt"}), "a media type": headed(object{"typ": "application/AT+JWT"}), "no typ": headed(object{"typ": nil}),
	} {
		assert.JSONEq(t, `"ann"`, string(send(token).Body), name)
	}
	now := time.Now().Unix()
	for name, token := range map[string]string{
		"no iss": i.token("first", object{"iss": nil}), "another iss": i.token("first", object{"iss": i.url + "/"}),
		"no aud": i.token("first", object{"aud": nil}), "another aud": i.token("first", object{"aud": "mail"}), "no audiences": i.token("first", object{"aud": []string{}}),
		"no exp": i.token("first", object{"exp": nil}), "expired": i.token("first", object{"exp": now - 1}), "exp 0": i.token("first", object{"exp": 0}),
		"exp as text": i.token("first", object{"exp": "never"}), "early": i.token("first", object{"nbf": now + 600}),
		"another typ": headed(object{"typ": "logout+jwt"}), "crit": headed(object{"crit": []string{"b64"}}), "kid as a number": headed(object{"kid": 1}),
		"unknown key": i.token("other", nil), "wrong key": i.sign(golangjwt.SigningMethodEdDSA, privateKey("other"), object{"kid": "first"}, nil),
		"unsigned":               i.sign(golangjwt.SigningMethodNone, golangjwt.UnsafeAllowNoneSignatureType, nil, nil),
		"a public key as secret": i.sign(golangjwt.SigningMethodHS256, []byte(privateKey("first").Public().(ed25519.PublicKey)), object{"kid": "first"}, nil),
		"huge":                   i.token("first", object{"pad": strings.Repeat("a", 40<<10)}), "no token": "a.b.c",
		"null parts": encode([]byte("null")) + "." + encode([]byte("null")) + ".", "null claims": encode([]byte(`{"alg":"EdDSA"}`)) + "." + encode([]byte("null")) + ".",
	} {
		reply := send(token)
		assert.Equal(t, 401, reply.Status, name)
		assert.Contains(t, reply.Header.Get("WWW-Authenticate"), "invalid_token", name)
	}
	lenient, _ := i.api(t, jwt.Config{Leeway: time.Hour})
	assert.Equal(t, 200, lenient(i.token("first", object{"exp": now - 1})).Status)
}

func TestEachKindOfKeyWorksAndOnlyWithListedAlgorithms(t *testing.T) {
	long, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(t, err)
	short, err := rsa.GenerateKey(rand.Reader, 1024)
	require.NoError(t, err)
	curve, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	point, err := curve.PublicKey.Bytes()
	require.NoError(t, err)
	secret, forEncryption := []byte(strings.Repeat("s", 32)), jwk("enc")
	forEncryption["use"] = "enc"
	i := onLoopback(t)
	i.set(nil, object{"kty": "new"}, object{"kty": "oct", "kid": "oct", "k": encode(secret)}, forEncryption,
		object{"kty": "RSA", "kid": "rsa", "alg": "RS256", "n": encode(long.N.Bytes()), "e": "AQAB", "x5t": "wrong"},
		object{"kty": "RSA", "kid": "short", "n": encode(short.N.Bytes()), "e": "AQAB"},
		object{"kty": "EC", "kid": "ec", "crv": "P-256", "x": encode(point[1:33]), "y": encode(point[33:])})
	tokens := []string{
		i.sign(golangjwt.SigningMethodRS256, long, object{"kid": "rsa"}, nil), i.sign(golangjwt.SigningMethodPS256, long, object{"kid": "rsa"}, nil),
		i.sign(golangjwt.SigningMethodES256, curve, object{"kid": "ec"}, nil), i.sign(golangjwt.SigningMethodES256, curve, nil, nil),
		i.sign(golangjwt.SigningMethodHS256, secret, object{"kid": "oct"}, nil), i.sign(golangjwt.SigningMethodRS256, short, object{"kid": "short"}, nil),
		i.token("enc", nil),
	}
	for _, c := range []struct {
		config   jwt.Config
		accepted []int
	}{
		{jwt.Config{}, []int{0, 2, 3}},
		{jwt.Config{JWKSURL: i.url + "/keys", Algorithms: []string{"ES256"}}, []int{2, 3}},
		{jwt.Config{Keys: map[string]crypto.PublicKey{"rsa": long.Public(), "other": curve.Public()}}, []int{0, 1, 3}},
		{jwt.Config{Keys: map[string]crypto.PublicKey{"": curve.Public()}}, []int{2, 3}},
		{jwt.Config{Secret: secret}, []int{4}},
	} {
		send, _ := i.api(t, c.config)
		var accepted []int
		for n, token := range tokens {
			if status := send(token).Status; status != 401 && assert.Equal(t, 200, status) {
				accepted = append(accepted, n)
			}
		}
		assert.Equal(t, c.accepted, accepted)
	}
}

func TestTheSubjectComesFromTheClaims(t *testing.T) {
	i := onLoopback(t)
	subject := func(config jwt.Config, claims object) *auth.Subject {
		send, _ := i.api(t, config)
		return auth.SubjectOf(send(i.token("first", claims)).Context)
	}
	s := subject(jwt.Config{}, object{"scope": "a  b", "scp": "c", "roles": "head clerk", "Tenant": "acme", "n": int64(1<<60 + 1), "a.example/org": object{"id": 7}})
	assert.Equal(t, []any{"ann", []string{"a", "b"}, []string{"head clerk"}}, []any{s.ID, s.Scopes, s.Roles})
	both := func(value any, ok bool) []any { return []any{value, ok} }
	type org struct{ ID int }
	assert.Equal(t, []any{int64(1<<60 + 1), true}, both(jwt.Claim[int64](s, "n")))
	assert.Equal(t, []any{org{7}, true}, both(jwt.Claim[org](s, "a.example/org")))
	assert.Equal(t, []any{7, true}, both(jwt.Claim[int](s, "a.example/org.id")))
	assert.Equal(t, []any{"", false}, both(jwt.Claim[string](s, "tenant")))
	assert.Equal(t, []any{"", false}, both(jwt.Claim[string](s, "n")))
	assert.Equal(t, []any{"", false}, both(jwt.Claim[string](nil, "sub")))
	assert.Equal(t, []any{"", false}, both(jwt.Claim[string](&auth.Subject{Data: object{"sub": "a"}}, "sub")))

	s = subject(jwt.Config{RolesClaim: "realm.roles"}, object{"sub": nil, "client_id": "cron", "scp": []any{"a", 1}, "realm": object{"roles": []string{"x", "y"}}})
	assert.Equal(t, []any{"cron", []string{"a"}, []string{"x", "y"}}, []any{s.ID, s.Scopes, s.Roles})
	assert.Empty(t, subject(jwt.Config{ScopesClaim: "grants"}, object{"scope": "a"}).Scopes)
}

func TestMistakesStopTheBuild(t *testing.T) {
	secret := make([]byte, 32)
	for want, config := range map[string]jwt.Config{
		`"http://issuer.test" is no HTTPS URL`: {Issuer: "http://issuer.test"}, `"http://u:xxxxx@localhost.test"`: {JWKSURL: "http://u:secret@localhost.test"},
		`"issuer" is no HTTPS URL`: {Issuer: "issuer"}, "is malformed": {JWKSURL: "https://%"}, "is negative": {Leeway: -1},
		`has "none"`: {Algorithms: []string{"none"}}, `has "HS256"`: {Algorithms: []string{"HS256"}}, `has "RS256"`: {Secret: secret, Algorithms: []string{"RS256"}},
		"has 0 bytes": {Secret: []byte("")}, "HS512 needs 64": {Secret: secret, Algorithms: []string{"HS512"}}, "only one of": {Secret: secret, JWKSURL: "https://issuer.test"},
		"Keys is empty": {Keys: map[string]crypto.PublicKey{}}, "ed25519.PrivateKey is not": {Keys: map[string]crypto.PublicKey{"a": privateKey("a")}},
	} {
		if config.Audience = "orders"; config.Issuer == "" {
			config.Issuer = "https://issuer.test"
		}
		_, err := app.New(app.Config{}).Install(jwt.New(config)).Build()
		assert.ErrorContains(t, err, want)
	}
	_, err := app.New(app.Config{}).Install(jwt.New(jwt.Config{})).Build()
	assert.ErrorContains(t, err, "Config.Audience are required")
	a, _ := newIssuer().app(jwt.Config{})
	_, err = a.With(resource.ForEach(func(t *resource.Target) error {
		t.Edit(pipeline.MoveAfter(jwt.Stage, stage.Authorize))
		return nil
	})).Build()
	assert.ErrorContains(t, err, `"auth.jwt" has to run before "auth.authenticate"`)
}

func TestWithoutItsStageTheSchemeStillVerifies(t *testing.T) {
	i := onLoopback(t)
	a, _ := testkit.App(app.Config{}, testkit.Secured("who", auth.Require("staff")).Edit(pipeline.Remove("auth.staff")))
	client := apptest.New(t, a.Install(jwt.New(jwt.Config{Name: "staff", Issuer: i.url, Audience: "orders"})))
	for kid, want := range map[string]int{"first": 200, "other": 401} {
		assert.Equal(t, want, client.Do(testkit.Request("GET", "/who", "", "Authorization: Bearer "+i.token(kid, nil))).Status)
	}
}

func TestThePlanAndTheContractShowItWithoutAFetch(t *testing.T) {
	i := newIssuer()
	a, _ := i.app(jwt.Config{})
	routes, err := a.Routes()
	require.NoError(t, err)
	assert.Regexp(t, `(?s)jwt.*authenticate`, routes[0].Plan.String())
	contract, err := a.OpenAPI()
	require.NoError(t, err)
	for _, word := range []string{`"jwt"`, `"401"`, `"503"`, `"Retry-After"`} {
		assert.Contains(t, string(contract), word)
	}
	assert.Empty(t, i.asked())
}
