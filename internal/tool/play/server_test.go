package play

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"io/fs"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
)

const home = "http://127.0.0.1:7435"

// send hands a request straight to a server. Headers are names and values in turn.
func send(s *server, method, target, body string, headers ...string) *httptest.ResponseRecorder {
	r := httptest.NewRequest(method, target, strings.NewReader(body))
	r.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	w := httptest.NewRecorder()
	s.handler().ServeHTTP(w, r)
	return w
}

func ask[Reply any](t *testing.T, route string, r request) Reply {
	t.Helper()
	body, _ := json.Marshal(r)
	w := send(newServer(time.Minute), "POST", home+"/api/"+route, string(body))
	var reply Reply
	if err := json.Unmarshal(w.Body.Bytes(), &reply); err != nil {
		t.Fatalf("%s %s: status %d: %s", route, r.Name, w.Code, w.Body)
	}
	return reply
}

func TestWhichRequestsAreAnswered(t *testing.T) {
	const halt = `{"name": "a.asm", "text": "HALT"}`
	for _, c := range []struct {
		name, method, target, body string
		headers                    []string
		want                       int
	}{
		{name: "the page", method: "GET", target: home + "/", want: 200},
		{name: "localhost", method: "GET", target: "http://localhost:9000/", want: 200},
		{name: "its own origin", headers: []string{"Origin", home}, want: 200},
		{name: "another host", method: "GET", target: "http://elsewhere.test:7435/", want: 403},
		{name: "a host that starts alike", target: "http://localhost.elsewhere.test/api/run", want: 403},
		{name: "another origin", headers: []string{"Origin", "http://elsewhere.test"}, want: 403},
		{name: "another port's origin", headers: []string{"Origin", "http://127.0.0.1:1"}, want: 403},
		{name: "an opaque origin", headers: []string{"Origin", "null"}, want: 403},
		{name: "a form", headers: []string{"Content-Type", "text/plain"}, want: 415},
		{name: "no such file", method: "GET", target: home + "/server.go", want: 404},
		{name: "another method", method: "PUT", want: 405},
		{name: "broken JSON", body: "{", want: 400},
		{name: "no name", body: "{}", want: 400},
		{name: "a negative step", body: `{"name": "a.sn", "from": -1}`, want: 400},
		{name: "too much", body: `{"text": "` + strings.Repeat("x", mostRequestBytes) + `"}`, want: 413},
	} {
		w := send(newServer(time.Minute), cmp.Or(c.method, "POST"), cmp.Or(c.target, home+"/api/run"), cmp.Or(c.body, halt), c.headers...)
		if w.Code != c.want || !strings.HasPrefix(w.Header().Get("Content-Security-Policy"), "default-src 'none'") {
			t.Errorf("%s: status %d, want %d; headers %v", c.name, w.Code, c.want, w.Header())
		}
	}
}

func TestEveryFileOfThePageIsServedAsWhatItIs(t *testing.T) {
	types := map[string]string{"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml", "html": "text/html"}
	files, _ := fs.ReadDir(page, "page")
	for _, f := range files {
		_, ext, _ := strings.Cut(f.Name(), ".")
		want, _ := page.ReadFile("page/" + f.Name())
		w := send(newServer(time.Minute), "GET", home+"/"+f.Name(), "")
		if got := w.Header().Get("Content-Type"); got != types[ext]+"; charset=utf-8" || !bytes.Equal(w.Body.Bytes(), want) {
			t.Errorf("%s: status %d, type %s", f.Name(), w.Code, got)
		}
	}
}

func TestARequestWaitsItsTurnAndThenGivesUp(t *testing.T) {
	s := newServer(time.Millisecond)
	for range mostAtOnce {
		s.working <- struct{}{}
	}
	const halt = `{"name": "a.asm", "text": "HALT"}`
	if w := send(s, "POST", home+"/api/run", halt); w.Code != http.StatusServiceUnavailable {
		t.Errorf("a full server answered %d", w.Code)
	}
	<-s.working
	s.timeLimit = time.Minute
	if w := send(s, "POST", home+"/api/run", halt); w.Code != http.StatusOK || len(s.working) != mostAtOnce-1 {
		t.Errorf("a server with room answered %d, and has %d at work", w.Code, len(s.working))
	}
}

func TestTheTimeLimit(t *testing.T) {
	w := send(newServer(50*time.Millisecond), "POST", home+"/api/run", `{"name": "a.sn", "text": "fn main() { while (true) {} }"}`)
	if !strings.Contains(w.Body.String(), "the time limit of 50ms was reached") {
		t.Errorf("status %d: %s", w.Code, w.Body)
	}
}

func TestServeListensOnLoopbackUntilItIsStopped(t *testing.T) {
	listener, err := Listen(0)
	if err != nil {
		t.Fatal(err)
	} else if !listener.Addr().(*net.TCPAddr).IP.IsLoopback() {
		t.Errorf("listening on %s", listener.Addr())
	}
	ctx, stop := context.WithCancel(t.Context())
	served := make(chan error)
	go func() { served <- Serve(ctx, listener) }()
	if response, err := http.Get("http://" + listener.Addr().String()); err != nil || response.StatusCode != http.StatusOK {
		t.Errorf("got %v, %v", response, err)
	} else {
		response.Body.Close()
	}
	stop()
	if err := <-served; err != nil {
		t.Error(err)
	}
}
