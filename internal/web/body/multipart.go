package body

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"os"
	"strings"

	"github.com/praxis-go/praxis/internal/codec/decode"
	"github.com/praxis-go/praxis/internal/content"
	"github.com/praxis-go/praxis/internal/diag"
	"github.com/praxis-go/praxis/response"
)

func (f *Form) readParts(body io.Reader, boundary string, limits *Limits) error {
	if boundary == "" {
		return response.Errorf(http.StatusBadRequest, "the Content-Type multipart/form-data has no boundary parameter")
	}
	f.spool.memory = limits.UploadMemory
	framed := &framing{r: body, room: limits.Body + int64(limits.Parts)<<10 + 16<<10, limits: limits, closing: "\n--" + boundary + "--"}
	reader, textRoom := multipart.NewReader(framed, boundary), limits.Body
	for count := 1; ; count++ {
		part, err := reader.NextPart()
		switch {
		case err == io.EOF && framed.isClosed(): //nolint:errorlint // a wrapped EOF is a body that was cut off
			_, err = io.Copy(io.Discard, framed)
			return err
		case err != nil:
			return malformed(body, err)
		case count > limits.Parts:
			return response.Errorf(http.StatusRequestEntityTooLarge, "the body has more than the limit of %s", diag.Count(limits.Parts, "part"))
		case hasTooManyParameters(part.Header.Get("Content-Disposition")):
			return tooManyParameters(fmt.Sprint("Content-Disposition of part ", count))
		case hasTooManyParameters(part.Header.Get("Content-Type")):
			return tooManyParameters(fmt.Sprint("Content-Type of part ", count))
		case part.FormName() == "":
			return response.Errorf(http.StatusBadRequest, "part %d has no Content-Disposition with a field name", count)
		case part.FileName() != "":
			framed.inFile, framed.room = true, framed.room+readAhead
			err = f.readFile(part)
			framed.inFile = false
		default:
			err = f.readText(part, &textRoom)
		}
		if textRoom -= keptHeaders(part); textRoom < 0 {
			return textTooLarge(limits)
		}
		if err != nil {
			return malformed(body, err)
		}
	}
}

func textTooLarge(limits *Limits) error {
	return response.Errorf(http.StatusRequestEntityTooLarge, "the text fields are larger than the limit of %s", inBytes(limits.Body))
}

// readAhead is how much of a file mime/multipart may have read along with the headers before it.
const readAhead = 4 << 10

// framing stands between a body and mime/multipart, which reads any amount before, between and after the
// parts, and gives the same io.EOF for the closing boundary and for an end inside a part's headers.
type framing struct {
	r       io.Reader
	room    int64 // for all but the content of files
	limits  *Limits
	inFile  bool
	closing string
	tail    []byte
	err     error // that r has given
	ranDry  bool  // it was asked for more than r has
}

func (f *framing) Read(p []byte) (n int, _ error) {
	if f.err != nil {
		f.ranDry = true
		return 0, f.err
	}
	if n, f.err = f.r.Read(p); !f.inFile {
		if f.room -= int64(n); f.room < 0 {
			f.err = textTooLarge(f.limits)
		}
	}
	keep := len(f.closing) + 64 // a boundary may be padded
	f.tail = append(f.tail, p[max(n-keep, 0):n]...)
	f.tail = f.tail[:copy(f.tail, f.tail[max(len(f.tail)-keep, 0):])]
	return n, nil
}

// isClosed reports whether the closing boundary is why the parts have ended.
func (f *framing) isClosed() bool {
	return !f.ranDry || strings.HasSuffix("\n"+strings.TrimRight(string(f.tail), " \t\r\n"), f.closing)
}

// keptHeaders is the size of the headers that a part's names and type keep in memory.
func keptHeaders(part *multipart.Part) int64 {
	return int64(len(part.Header.Get("Content-Disposition")) + len(part.Header.Get("Content-Type")))
}

// malformed prefers the error of the body itself, which the multipart reader may have reworded.
func malformed(body io.Reader, err error) error {
	if s, ok := body.(*source); ok && hasStatus(s.err) {
		return s.err
	}
	if hasStatus(err) {
		return err
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return response.Errorf(http.StatusBadRequest, "the multipart body ends before its closing boundary")
	}
	return response.Errorf(http.StatusBadRequest, "the multipart body is malformed: %s", diag.Cut(err.Error(), 100))
}

func (f *Form) readText(part *multipart.Part, room *int64) error {
	text, err := readAll(io.LimitReader(part, max(*room, *room+1)).Read, 0)
	if *room -= int64(len(text)); err != nil {
		return err
	}
	text, err = convert(text, parameter(part.Header.Get("Content-Type"), "charset"))
	f.entries = append(f.entries, decode.Entry{Name: part.FormName(), Text: string(text)})
	return err
}

func (f *Form) readFile(part *multipart.Part) error {
	data, size, err := f.spool.store(part)
	f.entries = append(f.entries, decode.Entry{Name: part.FormName(), File: &upload{
		Name:      content.FileName(part.FileName(), "file"),
		MediaType: cmp.Or(part.Header.Get("Content-Type"), "application/octet-stream"),
		Size:      size,
		Data:      data,
	}})
	return err
}

// spool keeps the files of one request: in memory while there is room, and from then on one after
// the other in a single temporary file.
type spool struct {
	memory int64 // room left
	file   *os.File
	end    int64
}

func (s *spool) store(r io.Reader) (io.ReaderAt, int64, error) {
	var chunks [][]byte
	for size := int64(0); size <= s.memory; {
		chunk, err := readAll(io.LimitReader(r, 64<<10).Read, 0)
		if err != nil {
			return nil, 0, err
		}
		if len(chunk) == 0 {
			s.memory -= size
			return bytes.NewReader(bytes.Join(chunks, nil)), size, nil
		}
		chunks, size = append(chunks, chunk), size+int64(len(chunk))
	}
	s.memory = 0
	start := s.end
	for _, chunk := range chunks {
		if _, err := s.Write(chunk); err != nil {
			return nil, 0, err
		}
	}
	// A part gives a few bytes at a time where its content resembles the boundary.
	gathered := bufio.NewWriterSize(s, 32<<10)
	_, err := gathered.ReadFrom(r)
	if err == nil {
		err = gathered.Flush()
	}
	return io.NewSectionReader(s.file, start, s.end-start), s.end - start, err
}

// Write appends to the file. A failure here is the server's, not the client's.
func (s *spool) Write(p []byte) (n int, err error) {
	if s.file == nil {
		s.file, err = os.CreateTemp("", "praxis-upload-*")
	}
	if err == nil {
		n, err = s.file.Write(p)
	}
	if s.end += int64(n); err != nil {
		return n, response.Errorf(http.StatusInternalServerError, "store an upload: %w", err)
	}
	return n, nil
}

func (s *spool) close() error {
	if s.file == nil {
		return nil
	}
	if err := errors.Join(s.file.Close(), os.Remove(s.file.Name())); err != nil {
		return fmt.Errorf("remove an upload: %w", err)
	}
	return nil
}
