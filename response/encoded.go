package response

import (
	"errors"
	"net/http"
)

// Encoded is a reply as it will be sent. The Encode method of a stage's Context makes one.
type Encoded struct {
	Status int
	// Header is the reply's own headers and its Content-Type, over those of the Context. It lacks
	// what is added as the status goes out: Content-Length, and the work of OnHeaderReply functions
	// and of middleware.
	Header http.Header
	// Body is the caller's to keep. For HEAD it is what a GET would get.
	Body []byte
}

// ErrStreamed tells that a reply has no bytes before it is sent: it is a stream, a download or a
// handler's.
var ErrStreamed = errors.New("the reply is written only as it is sent")
