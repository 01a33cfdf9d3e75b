package vm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// start returns a machine with no code, for Go to play the part of the guest.
func start(t *testing.T, static Static, config Config) *Machine {
	t.Helper()
	config.Limits.Memory, config.Limits.Stack = cmp.Or(config.Limits.Memory, 16<<20), 1<<20
	m, err := New(&Image{Static: &static}, config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(m.Close)
	return m
}

func mustRun(t *testing.T, m *Machine, body func()) {
	t.Helper()
	if err := m.Run(t.Context(), body); err != nil {
		t.Fatal(err)
	}
}

func wantFailure(t *testing.T, err error, kind FailureKind, message string) {
	t.Helper()
	if f, failed := errors.AsType[*Failure](err); !failed || f.Kind != kind || !strings.Contains(f.Message, message) {
		t.Errorf("got %#v, want kind %d with %q", err, kind, message)
	}
}

type writerFunc func([]byte) error

func (f writerFunc) Write(p []byte) (int, error) { return len(p), f(p) }

func TestOutputIsCutAtTheLimitOfEachRun(t *testing.T) {
	var out bytes.Buffer
	m := start(t, Static{}, Config{Stdout: &out, Limits: Limits{Output: 5}})
	mustRun(t, m, func() { m.PrintString("12345") })
	wantFailure(t, m.Run(t.Context(), func() { m.PrintInt(-12); m.Print([]byte("abc")) }), OutputLimit, "5 bytes")
	if out.String() != "12345-12ab" {
		t.Errorf("printed %q", &out)
	}
}

func TestWhenOutputIsFlushed(t *testing.T) {
	for byLine, want := range map[bool]string{false: "a\nb|c|d", true: "a\n|b|c|d"} {
		var writes []string
		out := writerFunc(func(p []byte) error { writes = append(writes, string(p)); return nil })
		m := start(t, Static{}, Config{Stdout: out, LineBuffered: byLine})
		err := m.Run(t.Context(), func() {
			m.PrintString("a\n")
			m.PrintString("b")
			m.ReadLine()
			m.PrintString("c")
			m.Sleep(0)
			m.PrintString("d")
			m.Trapf("oops")
		})
		wantFailure(t, err, Trapped, "oops")
		if strings.Join(writes, "|") != want {
			t.Errorf("by line %t: wrote %q", byLine, writes)
		}
	}
}

func TestAFailedWriteOutranksAnExit(t *testing.T) {
	m := start(t, Static{}, Config{Stdout: writerFunc(func([]byte) error { return io.ErrShortWrite })})
	err := m.Run(t.Context(), func() { m.PrintString("x"); m.Exit(0) })
	wantFailure(t, err, OutputError, "")
	if !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("%v does not wrap its cause", err)
	}
}

func TestReadLine(t *testing.T) {
	want := []string{"one", "", strings.Repeat("long", inputBuffer), "last"}
	text := strings.Join(want, "\n")
	for _, stdin := range []io.Reader{strings.NewReader(text), iotest.HalfReader(strings.NewReader(text)), iotest.DataErrReader(strings.NewReader(text))} {
		m := start(t, Static{}, Config{Stdin: stdin})
		var got []string
		mustRun(t, m, func() {
			for line, found := m.ReadLine(); found; line, found = m.ReadLine() {
				got = append(got, string(line))
			}
		})
		if !slices.Equal(got, want) {
			t.Errorf("%T: read %.20q", stdin, got)
		}
	}
}

type readerFunc func([]byte) int

func (f readerFunc) Read(p []byte) (int, error) { return f(p), nil }

func TestFaultyInput(t *testing.T) {
	for message, c := range map[string]struct {
		stdin io.Reader
		kind  FailureKind
	}{
		"closed pipe":  {iotest.ErrReader(io.ErrClosedPipe), Trapped},
		"panic: oops":  {readerFunc(func([]byte) int { panic("oops") }), Trapped},
		"memory limit": {readerFunc(func(p []byte) int { return len(p) }), MemoryLimit},
	} {
		m := start(t, Static{}, Config{Stdin: c.stdin})
		wantFailure(t, m.Run(t.Context(), func() { m.ReadLine() }), c.kind, message)
	}
}

func TestAnInterruptedReadLosesNoInput(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	typed := make(chan string, 1)
	m := start(t, Static{}, Config{Stdin: readerFunc(func(p []byte) int { cancel(); return copy(p, <-typed) })})
	wantFailure(t, m.Run(ctx, func() { m.ReadLine() }), Interrupted, "canceled")
	typed <- "late\n"
	mustRun(t, m, func() {
		if line, _ := m.ReadLine(); string(line) != "late" {
			t.Errorf("read %q", line)
		}
	})
}

func TestANestedRunEndsWithTheOuterContext(t *testing.T) {
	m := start(t, Static{}, Config{})
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	err := m.Run(ctx, func() {
		wantFailure(t, m.Run(context.Background(), func() { m.Sleep(time.Hour) }), Interrupted, "deadline")
		m.Poll()
	})
	if !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
	mustRun(t, m, m.Poll)
}

func TestAPanicInAHostIsAnInternalFailure(t *testing.T) {
	m := start(t, Static{}, Config{})
	wantFailure(t, m.Run(t.Context(), func() { panic("oops") }), Internal, "oops")
}

func TestKeptObjectsCountUntilDropped(t *testing.T) {
	m := start(t, Static{}, Config{Limits: Limits{Memory: 4 << 20}})
	allocate := func(drop bool) {
		for range 10 {
			scope := m.Scope()
			m.Alloc(1<<20, heap.Leaf)
			if drop {
				m.Drop(scope)
			}
		}
	}
	wantFailure(t, m.Run(t.Context(), func() { allocate(false) }), MemoryLimit, "4 MiB")
	mustRun(t, m, func() { allocate(true) })
}

func TestTextSurvivesCollections(t *testing.T) {
	m := start(t, Static{}, Config{Stress: true})
	mustRun(t, m, func() {
		text := m.NewText()
		for range 1000 {
			text.AddString("n=")
			text.AddInt(7)
			text.AddByte(';')
			m.Alloc(1024, heap.Leaf)
		}
		if string(text.Bytes()) != strings.Repeat("n=7;", 1000) {
			t.Error("the text has changed")
		}
	})
}

func TestCopyOfOverlappingSlices(t *testing.T) {
	m := start(t, Static{}, Config{})
	for _, c := range [][2]int{{0, 3}, {3, 0}} {
		got := make([]uint32, 4*stride)
		for i := range got {
			got[i] = uint32(i)
		}
		want := slices.Clone(got)
		copy(want[c[0]:], want[c[1]:])
		Copy(m, got[c[0]:], got[c[1]:])
		if !slices.Equal(got, want) {
			t.Errorf("the copy to %d from %d is wrong", c[0], c[1])
		}
	}
}

func TestCompareOfLongSlices(t *testing.T) {
	m, zeroes := start(t, Static{}, Config{}), make([]byte, 3*stride)
	for _, at := range []int{0, stride - 1, stride, len(zeroes) - 1} {
		other := slices.Clone(zeroes)
		other[at] = 1
		if Compare(m, zeroes, other) != -1 || Compare(m, other, zeroes) != 1 || Compare(m, zeroes[:at], other[:at]) != 0 || Compare(m, zeroes[:at], other) != -1 {
			t.Errorf("a difference at %d is missed", at)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	wantFailure(t, m.Run(ctx, func() { cancel(); Compare(m, zeroes, zeroes) }), Interrupted, "")
}

func TestExportsCountUntilClosed(t *testing.T) {
	m := start(t, Static{}, Config{Limits: Limits{Memory: 1 << 20}})
	export := func(lists, depth int) error {
		return m.Run(t.Context(), func() {
			e := m.NewExport()
			defer e.Close()
			for range lists {
				e.Items(5000, depth)
			}
		})
	}
	wantFailure(t, export(2, 0), MemoryLimit, "")
	wantFailure(t, export(1, exchange.MaxDepth), Trapped, "nested")
	if err := export(1, 0); err != nil {
		t.Error(err)
	}
}

func TestAMachineSeesNothingOfTheLastOne(t *testing.T) {
	for _, size := range []int{1000, 1 << 20, 256 << 20} {
		static := Static{Data: []byte("constant"), MemorySize: int64(size), Memory: []byte{7}}
		for range 3 {
			m := start(t, static, Config{Limits: Limits{Memory: 1 << 30}})
			data, memory := heap.Bytes(m.Address(DataOffset), 8), m.Memory()
			if string(data) != "constant" || memory[0] != 7 {
				t.Fatalf("a machine starts with %q and %d", data, memory[0])
			}
			for _, at := range []int{1, size / 2, size - 1} {
				memory[at]++
				if memory[at] != 1 {
					t.Fatalf("byte %d of %d was not zero", at, size)
				}
			}
			data[0], memory[0] = 0, 0
			m.Close()
		}
	}
}

func TestLinearMemoryAndOverheadCountAtTheStart(t *testing.T) {
	limits := Limits{Memory: 1 << 20, Stack: 1 << 20}
	_, err := New(&Image{Static: &Static{MemorySize: 1 << 19}}, Config{Limits: limits, Overhead: 1<<19 + 1})
	wantFailure(t, err, MemoryLimit, "1 MiB")
}

func TestAHugeLimitIsAsGoodAsNone(t *testing.T) {
	m := start(t, Static{}, Config{Limits: Limits{Memory: 1<<63 - 1}})
	mustRun(t, m, func() { m.Alloc(1<<20, heap.Leaf) })
}

func TestSize(t *testing.T) {
	for bytes, want := range map[int64]string{0: "0 bytes", 1025: "1025 bytes", 1536 << 10: "1536 KiB", 64 << 20: "64 MiB", 1 << 40: "1024 GiB"} {
		if got := Size(bytes); got != want {
			t.Errorf("%d is spelt %q, want %q", bytes, got, want)
		}
	}
}
