// Package play serves the browser page of whelk play.
//
// The page is the files under page/, as they are. It sends the whole program
// with every request, so the server keeps no state: it compiles the program,
// runs it, or records a stretch of its steps. A program has no permissions and
// no files to import, and all that goes in or comes out has a bound in limits.go.
//
// Any web site can make a browser send requests to loopback. So only those that
// name a loopback host, and come from no other origin, are answered.
package play

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"mime"
	"net"
	"net/http"
	"net/url"
	"path"
	"strconv"
	"time"

	"github.com/whelkvm/whelk/examples"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
)

//go:embed page
var page embed.FS

// policy lets the page load only its own files, and never parse a string as markup.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// Listen opens a port on the loopback interface: any free one, if port is 0.
func Listen(port uint16) (net.Listener, error) {
	return net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(int(port))))
}

// Serve answers requests until the context is done, which also stops any programs.
func Serve(ctx context.Context, listener net.Listener) error {
	s := &http.Server{
		Handler:        newServer(timeLimit).handler(),
		BaseContext:    func(net.Listener) context.Context { return ctx },
		MaxHeaderBytes: mostHeaderBytes, ReadTimeout: time.Minute, WriteTimeout: time.Minute,
	}
	defer context.AfterFunc(ctx, func() { s.Close() })()
	if err := s.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

type server struct {
	timeLimit time.Duration
	// working holds a token for each request that is being worked on.
	working chan struct{}
}

func newServer(timeLimit time.Duration) *server {
	return &server{timeLimit, make(chan struct{}, mostAtOnce)}
}

func (s *server) handler() http.Handler {
	routes := http.NewServeMux()
	routes.HandleFunc("GET /", servePage)
	routes.HandleFunc("GET /api/examples", serveExamples)
	routes.HandleFunc("POST /api/compile", endpoint(s, compile))
	routes.HandleFunc("POST /api/run", endpoint(s, run))
	routes.HandleFunc("POST /api/trace", endpoint(s, trace))
	return guard(routes)
}

func guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", policy)
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cache-Control", "no-store")
		host, origin := (&url.URL{Host: r.Host}).Hostname(), r.Header.Get("Origin")
		switch {
		case host != "127.0.0.1" && host != "localhost" && host != "::1":
			http.Error(w, "whelk play answers only as 127.0.0.1 or localhost.", http.StatusForbidden)
		case origin != "" && origin != "http://"+r.Host:
			http.Error(w, "whelk play answers only its own page.", http.StatusForbidden)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func servePage(w http.ResponseWriter, r *http.Request) {
	name := r.URL.Path
	if name == "/" {
		name = "/index.html"
	}
	data, err := page.ReadFile("page" + name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", mediaTypes[path.Ext(name)]+"; charset=utf-8")
	_, _ = w.Write(data) // the browser may have gone
}

// mediaTypes stands in for the system's table, which may call a script plain text.
var mediaTypes = map[string]string{".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}

type example struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

func serveExamples(w http.ResponseWriter, _ *http.Request) {
	// Embedded files can always be listed and read.
	names, _ := fs.Glob(examples.Programs, "*")
	reply(w, seq.Map(names, func(name string) example {
		text, _ := examples.Programs.ReadFile(name)
		return example{name, string(text)}
	}))
}

// endpoint does work on a request when its turn comes, within the time limit.
func endpoint[Reply any](s *server, work func(context.Context, *request) Reply) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		asked, status, err := readRequest(w, r)
		if err != nil {
			http.Error(w, err.Error(), status)
			return
		}
		if !s.awaitTurn(r.Context()) {
			http.Error(w, "Too many programs are running. Try again in a moment.", http.StatusServiceUnavailable)
			return
		}
		defer func() { <-s.working }()
		ctx, cancel := context.WithTimeoutCause(r.Context(), s.timeLimit, fmt.Errorf("the time limit of %s was reached", s.timeLimit))
		defer cancel()
		reply(w, work(ctx, asked))
	}
}

func (s *server) awaitTurn(ctx context.Context) bool {
	select {
	case s.working <- struct{}{}:
		return true
	case <-time.After(s.timeLimit):
	case <-ctx.Done():
	}
	return false
}

func readRequest(w http.ResponseWriter, r *http.Request) (asked *request, status int, err error) {
	// Another origin cannot send this type without first asking for leave.
	if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "application/json" {
		return nil, http.StatusUnsupportedMediaType, errors.New("the request must be application/json")
	}
	asked = new(request)
	err = json.NewDecoder(http.MaxBytesReader(w, r.Body, mostRequestBytes)).Decode(asked)
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return nil, http.StatusRequestEntityTooLarge, fmt.Errorf("the program and its input are larger than %s", vm.Size(mostRequestBytes))
	} else if err != nil {
		return nil, http.StatusBadRequest, fmt.Errorf("the request is malformed: %w", err)
	} else if asked.Name == "" || len(asked.Name) > longestName || asked.From < 0 {
		return nil, http.StatusBadRequest, errors.New("the request needs a file name, and a step that is not negative")
	}
	return asked, http.StatusOK, nil
}

func reply[Reply any](w http.ResponseWriter, r Reply) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(r) // the browser may have gone
}
