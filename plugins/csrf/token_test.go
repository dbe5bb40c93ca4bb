package csrf_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/plugins/csrf"
	"github.com/praxis-go/praxis/plugins/session"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/stage"
)

func TestATokenIsASaltAndItsMACUnderTheSessionsSecret(t *testing.T) {
	sessions := session.New(session.Config{Keys: []string{strings.Repeat("k", 32)}})
	guard := csrf.New(csrf.Config{Sessions: sessions})
	var secret []byte
	show := func(c *stage.Context, _ *struct{}) (string, error) {
		secret, _ = sessions.Secret(c)
		return guard.Token(c)
	}
	a := app.New(app.Config{}).Install(sessions, guard).Mount(resource.New("tokens", "/", resource.GET("show", "", show)))
	token, err := base64.RawURLEncoding.DecodeString(apptest.Decode[string](apptest.New(t, a).Get("/")))
	require.NoError(t, err)
	mac := hmac.New(sha256.New, secret)
	mac.Write(append([]byte("csrf:"), token[:16]...))
	assert.Equal(t, mac.Sum(nil), token[16:])
}

func TestAStreamedPayloadTakesItsTokenOnlyInTheHeader(t *testing.T) {
	take := func(*stage.Context, *struct{ Payload io.Reader }) (struct{}, error) { return struct{}{}, nil }
	client := apptest.New(t, newApp(nil).Mount(resource.New("streams", "/streams", resource.POST("take", "", take))))
	token, _ := tokens(t, client.Get("/form"))
	assert.Equal(t, http.StatusForbidden, client.Send(http.MethodPost, "/streams", url.Values{"csrf_token": {token}}).Status)
	client.Header.Set("X-CSRF-Token", token)
	assert.Equal(t, http.StatusNoContent, client.Send(http.MethodPost, "/streams", url.Values{"text": {"a"}}).Status)
}
