// Command upload takes files as a form or as a bare body, and gives them back.
//
//	go run ./examples/upload --dir /tmp/uploads
//
//	curl -i localhost:8080/files -F file=@go.mod -F title=Modules -F tags=go -F tags=text -F year=2024
//	curl -i 'localhost:8080/files/raw?name=go.sum' -X POST -T go.sum
//	curl -OJ localhost:8080/files/ID
package main

import (
	"context"
	"io"
	"net/http"

	urfave "github.com/urfave/cli/v3"

	"github.com/praxis-go/praxis/app"
	"github.com/praxis-go/praxis/cli"
	"github.com/praxis-go/praxis/resource"
	"github.com/praxis-go/praxis/response"
	"github.com/praxis-go/praxis/stage"
)

func main() {
	cli.Program{
		Name:  "upload",
		Usage: "Uploads and downloads",
		Flags: []urfave.Flag{&urfave.StringFlag{Name: "dir", Value: "uploads", Usage: "keep files in `DIR`"}},
		App: func(cmd *urfave.Command, config app.Config) (*app.App, error) {
			return newApp(config, cmd.String("dir"), 256<<20), nil
		},
	}.Main()
}

func newApp(config app.Config, dir string, maxSize int64) *app.App {
	s := &store{dir: dir}
	files := resource.New("files", "/files",
		resource.POST("create", "", s.create).Status(http.StatusCreated),
		resource.POST("stream", "/raw", s.stream).Status(http.StatusCreated),
		resource.GET("download", "/{id}", s.download).With(
			resource.Reply[*response.Response](http.StatusOK, "The file."),
			resource.Reply[*response.Response](http.StatusPartialContent, "The range that was asked for."),
			resource.Problem(http.StatusNotFound, "There is no such file."),
		),
	).With(resource.Limit(resource.Limits{Upload: maxSize}))
	return app.New(config).Mount(files).OnStart(func(context.Context) error { return s.prepare() })
}

// Form is multipart, because it has a File. Its other fields are converted and checked like JSON.
type Form struct {
	File  resource.File `json:"file"`
	Title string        `json:"title" jsonschema:"minLength=1,maxLength=100"`
	Tags  []string      `json:"tags,omitempty" jsonschema:"maxItems=10"`
	Year  int           `json:"year,omitempty" jsonschema:"minimum=1900,maximum=2200"`
}

// Stored is a whole reply: a header, and the body. The contract has both.
type Stored struct {
	response.Parts
	Location string `header:"Location" jsonschema:"required,description=Where to download the file."`
	Payload  Record
}

func (s *store) create(_ *stage.Context, in *struct{ Payload Form }) (Stored, error) {
	form := in.Payload
	return s.accept(Record{Name: form.File.Name(), Title: form.Title, Tags: form.Tags, Year: form.Year}, form.File.Reader())
}

// Stream leaves the body on the connection until the action reads it.
type Stream struct {
	Name    string `query:"name" jsonschema:"required,minLength=1,maxLength=255"`
	Payload io.Reader
}

func (s *store) stream(_ *stage.Context, in *Stream) (Stored, error) {
	return s.accept(Record{Name: in.Name}, in.Payload)
}

func (s *store) accept(record Record, content io.Reader) (Stored, error) {
	record, err := s.save(record, content)
	if err != nil {
		return Stored{}, err // one from reading the body carries its 400, 408 or 413
	}
	return Stored{Location: "/files/" + record.ID, Payload: record}, nil
}

// Download lets in only what an ID looks like, so it cannot name another path.
type Download struct {
	ID string `path:"id" jsonschema:"pattern=^[A-Z2-7]+$,maxLength=64"`
}

func (s *store) download(_ *stage.Context, in *Download) (*response.Response, error) {
	record, file, err := s.open(in.ID)
	if err != nil {
		return nil, err
	}
	return response.Download(record.Name, file), nil // which cleans the name, and closes the file
}
