package static_test

import (
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"

	"github.com/praxis-go/praxis/plugins/static"
)

func TestADeviceOrAPipeIsA404(t *testing.T) {
	s := serve(t, newApp(static.Config{Path: "/", FS: fstest.MapFS{"file": {}, "device": {Mode: fs.ModeDevice}, "pipe": {Mode: fs.ModeNamedPipe}}}))
	assert.Equal(t, []int{200, 404, 404}, []int{s.get("/file").status, s.get("/device").status, s.get("/pipe").status})
}

func TestAFileWithoutAnExtensionIsTypedByItsFirstBytes(t *testing.T) {
	s := serve(t, newApp(static.Config{Path: "/", FS: fstest.MapFS{"report": {Data: []byte("%PDF-1.7")}}}))
	assert.Equal(t, "application/pdf", s.get("/report").header.Get("Content-Type"))
}

func TestAFileServesAtMost16Ranges(t *testing.T) {
	s := serve(t, newApp(static.Config{Path: "/", FS: oneFile()}))
	for count, want := range map[int]int{16: 206, 17: 200} {
		assert.Equal(t, want, s.get("/site.css", "Range", "bytes=0-0"+strings.Repeat(",2-2", count-1)).status)
	}
}
