package compress_test

import (
	"net/http"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/apptest"
	"github.com/praxis-go/praxis/plugins/static"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func TestEachListedTypeIsCompressedUnlessAHeaderDescribesItsBytes(t *testing.T) {
	s := serve(t, newApp().Mount(answering(func(c *stage.Context) *response.Response {
		name, value, _ := strings.Cut(c.Request().Header.Get("Reply-With"), ": ")
		return response.Text(http.StatusOK, text(5000)).WithHeader(name, value)
	})))
	for mediaType := range strings.FieldsSeq(`text/csv application/json application/x-ndjson application/xml application/yaml
		application/toml application/javascript application/wasm font/ttf image/bmp image/x-icon`) {
		assert.True(t, s.get("/", "Reply-With", "Content-Type: "+mediaType).zipped, mediaType)
	}
	for _, header := range []string{"Content-Type: font/woff2", "Content-Type: text/event-stream", "Content-Range: bytes */9", "Repr-Digest: sha-256=:AA==:"} {
		assert.False(t, s.get("/", "Reply-With", header).zipped, header)
	}
	refused := s.get("/", "Reply-With", "Content-Type: image/png", "Accept-Encoding", "identity;q=0")
	assert.Equal(t, []any{http.StatusOK, 5000}, []any{refused.status, refused.wire})
}

func TestTheSizeIsThatBeforeCompression(t *testing.T) {
	client := apptest.New(t, newApp().Mount(always(response.Text(http.StatusOK, text(5000)))))
	client.Header.Set("Accept-Encoding", "gzip")
	got := client.Get("/")
	assert.Less(t, len(got.Body), 5000)
	assert.EqualValues(t, 5000, got.Context.Size())
}

func TestA304ForADateHasThePlainETag(t *testing.T) {
	files := fstest.MapFS{"a.css": {Data: []byte(text(9000)), ModTime: time.Now().Add(-time.Hour)}}
	s := serve(t, newApp().Install(static.New(static.Config{Path: "/", FS: files})))
	plain := s.get("/a.css", "Accept-Encoding", "identity").header
	got := s.get("/a.css", "If-Modified-Since", plain.Get("Last-Modified"))
	assert.Equal(t, []any{http.StatusNotModified, plain.Get("ETag")}, []any{got.status, got.header.Get("ETag")})
}
