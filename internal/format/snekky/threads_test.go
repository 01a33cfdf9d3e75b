package snekky

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// headerless builds source as a headerless file, and loads that.
func headerless(t *testing.T, text string) format.Module {
	t.Helper()
	in := formattest.Input(t, "", "test.snek", []byte(text))
	in.Dialect = "headerless"
	module := Format.Compile(in)
	if in.Report.Failed() {
		t.Fatal(in.Report.Diagnostics()[0].Render(false))
	}
	data, err := module.Encode(format.EncodeOptions{Dialect: in.Dialect})
	if err != nil {
		t.Fatal(err)
	}
	return decode(t, data)
}

func TestThreadsTakeTurnsInAFixedOrder(t *testing.T) {
	for name, c := range map[string]struct{ text, want string }{
		"a thread starts at once, and its maker goes on first": {`
			Thread.run(func() { Sys.print("a"); Thread.run(func() { Sys.print("b"); Sys.sleep(0); Sys.print("f"); }); Sys.print("c"); });
			Sys.print("d"); Sys.print("e");`, "abcdef"},
		"sleepers wake by the time that they have asked for": {`
			let ticker = func(name, pause) { Thread.run(func() { for 0...3 { Sys.sleep(pause); Sys.print(name); } }); };
			ticker("a", 0.003); ticker("b", 0.002);`, "bababa"},
		"each sees what the other has written": {`
			mut turn = 0;
			let log = [];
			let player = func(me) { for 0...3 { while turn % 2 != me { Sys.sleep(0); } log.push(turn); turn += 1; } };
			Thread.run(func() { player(1); });
			player(0);
			while turn < 6 { Sys.sleep(0); }
			Sys.print(log);`, "[0, 1, 2, 3, 4, 5]"},
		"one that polls does not starve one that sleeps": {`
			mut done = false;
			Thread.run(func() { Sys.sleep(0.005); done = true; });
			while !done { Sys.sleep(0); }
			Sys.print("done");`, "done"},
		"the objects of a sleeping thread stay alive": {`
			for let n in 0...3 { let id = n; Thread.run(func() {
				let mine = [id >< "!", {n: [id]}];
				[1, 2].forEach(func(x) { let junk = [x, "x" >< x]; Sys.sleep(0); junk });
				Sys.print(mine);
			}); }`, "[0!, {n: [0]}][1!, {n: [1]}][2!, {n: [2]}]"},
		"a thread's stack grows": {`
			mut depth = null;
			depth = func(n) { if n == 0 { Sys.sleep(0); return 0; } return 1 + depth(n - 1); };
			for 0...2 { Thread.run(func() { Sys.print(depth(100000) >< " "); }); }`, "100000 100000 "},
		"a thread that has ended gives its stack back": {`
			mut count = 0;
			for 0...5000 { Thread.run(func() { count += 1; }); }
			Sys.print(count);`, "5000"},
	} {
		t.Run(name, func(t *testing.T) {
			got := formattest.Compare(t, headerless(t, c.text), formattest.Setup{Stress: true})
			if got.Output != c.want || got.Failure != nil {
				t.Errorf("got %q and %v, want %q", got.Output, got.Failure, c.want)
			}
		})
	}
}

func TestAThreadThatFailsEndsTheProgram(t *testing.T) {
	const bystander = `Thread.run(func() { Sys.sleep(1000); Sys.print("late"); });`
	for text, want := range map[string]string{
		`Thread.run(func() { Sys.sleep(0); null(); }); Sys.sleep(1000);`: "cannot call null",
		`Thread.run(func() { Sys.sleep(0); Sys.exit(3); });`:             "exit status 3",
		`Thread.run(func(x) {});`:                                        "takes 1 argument",
		`[].pop();`:                                                      "empty array",
	} {
		got := formattest.Compare(t, headerless(t, bystander+text), formattest.Setup{})
		if !strings.Contains(got.Message(), want) || got.Output != "" {
			t.Errorf("%s printed %q and ended with %q, want %q", text, got.Output, got.Message(), want)
		}
	}
}

func TestThreadsShareTheLimits(t *testing.T) {
	const deep = `mut deep = null; deep = func(n) { if n == 0 { Sys.sleep(1000); } deep(n - 1); n };`
	for text, want := range map[string]vm.FailureKind{
		`while true { Thread.run(func() { Sys.sleep(1000); }); }`:                           vm.StackOverflow,
		`mut f = null; f = func() { Thread.run(f); }; f();`:                                 vm.StackOverflow,
		deep + `Thread.run(func() { deep(-1); });`:                                          vm.StackOverflow,
		deep + `for 0...100 { Thread.run(func() { deep(20000); }); }`:                       vm.StackOverflow,
		`Thread.run(func() { let all = []; while true { all.push([1]); } });`:               vm.MemoryLimit,
		`for 0...2 { Thread.run(func() { while true { for 0...999 {} Sys.sleep(0); } }); }`: vm.StepsLimit,
	} {
		setup := formattest.Setup{Limits: vm.Limits{Memory: 4 << 20, Stack: 4 << 20, Steps: 20_000_000}}
		got := formattest.RunIn(t, headerless(t, text), setup, formattest.Mode{Lift: lifter.Options{Steps: true}})
		if got.Failure == nil || got.Failure.Kind != want {
			t.Errorf("%s ended with %v", text, got.Failure)
		}
	}
}

// A trigger calls a function when it is first written to.
type trigger func()

func (f trigger) Write(text []byte) (int, error) {
	f()
	return len(text), nil
}

func TestThreadsRunWhileOneWaitsForInput(t *testing.T) {
	module := headerless(t, `
		for 0...2 { Thread.run(func() { Sys.print(Sys.readLine()); }); }
		Sys.print("ready ");
		Thread.run(func() { Sys.sleep(1000); });`)
	fresh, executable, _ := formattest.Start(t, module, formattest.Setup{}, formattest.Mode{}, new(bytes.Buffer))
	input, typist := io.Pipe()
	defer typist.Close()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()

	// The input comes only once the main thread has printed, and the run is
	// cancelled once both readers have.
	var output bytes.Buffer
	m, err := vm.New(executable.Image, vm.Config{Limits: fresh.Limits(), Stdin: input, Stdout: io.MultiWriter(&output, trigger(func() {
		if output.String() == "ready " {
			go func() { _, _ = io.WriteString(typist, "one\ntwo\n") }()
		} else if strings.HasSuffix(output.String(), "two") {
			cancel()
		}
	}))})
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	if err := executable.Run(ctx, m); !errors.Is(err, context.Canceled) || output.String() != "ready onetwo" {
		t.Errorf("printed %q and ended with %v", output.String(), err)
	}
}

func TestThreadsTalkOverASocket(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	port := listener.Addr().(*net.TCPAddr).Port
	listener.Close()
	got := formattest.RunIn(t, headerless(t, fmt.Sprintf(`
		let server = Net.Socket(false);
		server.bind("127.0.0.1", %[1]d);
		Thread.run(func() {
			let peer = server.accept();
			peer.write("echo " >< peer.readLine() >< "\n");
			Sys.print(peer.readLine());
		});
		let client = Net.Socket(false);
		client.connect("127.0.0.1", %[1]d);
		client.write("hello\n");
		Sys.print(client.readLine() >< " ");
		client.close();`, port)), online, formattest.Mode{})
	if got.Output != "echo hello null" || got.Failure != nil {
		t.Errorf("got %q and %v", got.Output, got.Failure)
	}
}
