package snekky

import (
	"bufio"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

var online = formattest.Setup{Grants: vm.Grants{Net: true}}

func TestFiles(t *testing.T) {
	outer := t.TempDir()
	dir := filepath.Join(outer, "granted")
	if err := os.Mkdir(dir, 0o700); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	setup := formattest.Setup{Grants: vm.Grants{Files: true, Dir: dir}}
	expectOutput(t, `
		File.write("a.txt", "a longer text");
		File.write("a.txt", "né");
		Sys.print([File.read("a.txt"), File.readBytes("a.txt").toHex(), File.exists("a.txt")]);
		File.delete("a.txt");
		Sys.print(File.exists("a.txt"));`, setup, "[né, 6ec3a9, true]false")
	for text, want := range map[string]string{
		`File.read("absent");`: "File.read: ", `File.delete("absent");`: "File.delete: ", `File.write("../a.txt", "");`: "--allow-files",
	} {
		if got := formattest.Run(t, Format, text, setup); !strings.Contains(got.Message(), want) {
			t.Errorf("%s ended with %q, want %q", text, got.Message(), want)
		}
	}
}

func TestHTTP(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		w.WriteHeader(http.StatusAccepted)
		fmt.Fprintf(w, "%s ?%s %s <%s>", r.Method, r.URL.RawQuery, r.Header.Get("X-Name"), body)
	}))
	defer server.Close()
	client := fmt.Sprintf(`let c = Http.Client("%s/?a=1"); c.addHeader("X-Name", "v"); c.addParameter("b", "x&y");
		c.onStatus = Sys.print; c.onData = func(s) { Sys.print(" " >< s); };`, server.URL)
	expectOutput(t, client+`c.request(false); Sys.print("queued ");`, online, "queued 202 GET ?a=1&b=x%26y v <>")
	expectOutput(t, client+`c.request(true);`, online, "202 POST ?a=1 v <b=x%26y>")
	expectOutput(t, client+`c.setPostData("raw"); c.request(true);`, online, "202 POST ?a=1&b=x%26y v <raw>")

	data, _ := formattest.Compile(t, Format, client+`c.request(false); Sys.print("!");`).Encode(format.EncodeOptions{Dialect: "headerless"})
	if got := formattest.Compare(t, decode(t, data), online); !strings.HasSuffix(got.Output, "<>!") {
		t.Errorf("headerless code should be called back at once, but gave %q", got.Output)
	}
	for _, mistake := range []string{`c.addHeader("A", "b\r\nC: d");`, `c.addHeader("A(", "");`, `c = Http.Client("ftp://127.0.0.1");`} {
		if got := formattest.Run(t, Format, strings.Replace(client, "let", "mut", 1)+mistake+`c.request(false);`, online); got.Status() != 70 {
			t.Errorf("%s gave %q", mistake, got.Output)
		}
	}
}

func TestWhichHTTPCallbacksAreCalled(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/host":
			fmt.Fprint(w, r.Host)
		case "/moved":
			w.Header().Set("Location", "/host")
			w.WriteHeader(http.StatusFound)
			fmt.Fprint(w, "elsewhere")
		case "/broken":
			http.Error(w, "broken", http.StatusInternalServerError)
		case "/cut":
			w.Header().Set("Content-Length", "100")
			fmt.Fprint(w, "part")
		case "/dropped":
			panic(http.ErrAbortHandler)
		default:
			http.NotFound(w, r)
		}
	}))
	defer server.Close()
	for path, want := range map[string]string{
		"host": "200 <whelk.test>", "moved": "302 <elsewhere>", "absent": "404", "broken": "500", "cut": "200", "dropped": "",
	} {
		expectOutput(t, fmt.Sprintf(`let c = Http.Client("%s/%s"); c.addHeader("host", "whelk.test");
			c.onStatus = Sys.print; c.onData = func(s) { Sys.print(" <" >< s >< ">"); };
			c.request(false); Sys.print("sent;");`, server.URL, path), online, "sent;"+want)
	}
}

func TestEndlessResponseMeetsTheLimits(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		for r.URL.Path == "/flood" && r.Context().Err() == nil {
			_, _ = w.Write(make([]byte, 1<<16))
		}
		<-r.Context().Done()
	}))
	defer server.Close()
	interrupt(t, fmt.Sprintf(`Http.Client("%s/silent").request(false);`, server.URL), online)
	small := formattest.Setup{Grants: online.Grants, Limits: vm.Limits{Memory: 2 << 20}}
	if got := formattest.Run(t, Format, fmt.Sprintf(`Http.Client("%s/flood").request(false);`, server.URL), small); got.Status() != 75 {
		t.Errorf("ended with %q", got.Message())
	}
}

// listen starts a server that answers a line with the same in capitals, and returns its port.
func listen(t *testing.T) int {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			line, _ := bufio.NewReader(conn).ReadString('\n')
			fmt.Fprint(conn, strings.ToUpper(line))
			conn.Close()
		}
	}()
	return listener.Addr().(*net.TCPAddr).Port
}

func TestSocketAsClient(t *testing.T) {
	connected := fmt.Sprintf(`let s = Net.Socket(false); s.connect("127.0.0.1", %d);`, listen(t))
	expectOutput(t, connected+`s.write("abcdef"); s.writeHex("0d0a");
		Sys.print(s.read(2) >< s.readHex(1) >< s.readLine() >< s.readLine() >< s.readHex(1)); s.close();`, online, "AB43DEFnullnull")
	interrupt(t, connected+"s.readLine();", online)
}

func freePort(t *testing.T) int {
	probe, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer probe.Close()
	return probe.Addr().(*net.TCPAddr).Port
}

func TestSocketConnectsFromTheAddressThatItBound(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, r.RemoteAddr) }))
	defer server.Close()
	port := freePort(t)
	m := formattest.Compile(t, Format, fmt.Sprintf(`let s = Net.Socket(false); s.bind("127.0.0.1", %d); s.connect("127.0.0.1", %d);
		s.write("GET / HTTP/1.0\r\n\r\n"); while s.readLine() != "" {} Sys.print(s.readLine());`, port, server.Listener.Addr().(*net.TCPAddr).Port))
	// One run only, since the system holds on to a closed connection's port.
	if got := formattest.RunIn(t, m, online, formattest.Mode{}); got.Output != fmt.Sprint("127.0.0.1:", port) {
		t.Errorf("gave %q and %q, want port %d", got.Output, got.Message(), port)
	}
}

func TestSocketAsServer(t *testing.T) {
	port := freePort(t)
	bound := fmt.Sprintf(`let server = Net.Socket(false); server.bind("127.0.0.1", %d); server.listen(1);`, port)
	expectOutput(t, bound+fmt.Sprintf(`let client = Net.Socket(false); client.connect("127.0.0.1", %d);
		client.write("hello\n"); Sys.print(server.accept().readLine());`, port), online, "hello")
	interrupt(t, bound+"server.accept();", online)
	if got := formattest.Run(t, Format, bound+fmt.Sprintf(`server.connect("127.0.0.1", %d);`, port), online); !strings.Contains(got.Message(), "in use already") {
		t.Errorf("a listening socket that connects ended with %q", got.Message())
	}
}

func TestTLSChecksTheCertificate(t *testing.T) {
	server := httptest.NewUnstartedServer(http.NotFoundHandler())
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	text := fmt.Sprintf(`Net.Socket(true).connect("127.0.0.1", %d);`, server.Listener.Addr().(*net.TCPAddr).Port)
	if got := formattest.Run(t, Format, text, online); !strings.Contains(got.Message(), "certificate") {
		t.Errorf("ended with %q", got.Message())
	}
}
