package vm

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strconv"
	"strings"
)

type output struct {
	buffer  []byte
	written int64
}

// Print writes to the program's output, up to the output limit. It is not
// inlined, because the caller's buffer would then move to Go's heap.
//
//go:noinline
func (m *Machine) Print(text []byte) { printText(m, text) }

// PrintString is Print for a string.
func (m *Machine) PrintString(text string) { printText(m, text) }

// PrintInt prints a number in decimal.
func (m *Machine) PrintInt(n int64) {
	var digits [20]byte
	printText(m, strconv.AppendInt(digits[:0], n, 10))
}

func printText[T string | []byte](m *Machine, text T) {
	limit := m.config.Limits.Output
	cut := limit > 0 && int64(len(text)) > limit-m.written
	if cut {
		text = text[:limit-m.written]
	}
	m.written += int64(len(text))
	for {
		old := len(m.buffer)
		n := copy(m.buffer[old:cap(m.buffer)], text)
		m.buffer, text = m.buffer[:old+n], text[n:]
		if len(text) == 0 {
			if m.config.LineBuffered && bytes.IndexByte(m.buffer[old:], '\n') >= 0 {
				m.Flush()
			}
			break
		}
		m.Flush()
		m.Poll()
	}
	if cut {
		m.Fail(&Failure{Kind: OutputLimit, Message: "the output limit of " + Size(limit) + " was reached"})
	}
}

// Flush writes out what has been printed. Reading and sleeping do so first.
func (m *Machine) Flush() {
	pending := m.buffer
	m.buffer = m.buffer[:0]
	if len(pending) == 0 || m.config.Stdout == nil {
		return
	}
	if _, err := m.config.Stdout.Write(pending); err != nil {
		m.pollContext()
		m.Fail(&Failure{Kind: OutputError, Message: "the output could not be written: " + err.Error(), Err: err})
	}
}

const inputBuffer = 16 << 10

type input struct {
	reader  *bufio.Reader
	reading Mutex
	// arriving is a read that was still blocked when its run was interrupted.
	arriving chan arrival
	unread   arrival
	// landing is where a read in another goroutine puts its bytes.
	landing []byte
}

type arrival struct {
	data []byte
	err  error
}

// Input returns the program's input. A read that blocks can be interrupted.
// The only error that it returns is io.EOF.
func (m *Machine) Input() *bufio.Reader {
	if m.reader == nil {
		m.reader = bufio.NewReaderSize((*stdin)(m), inputBuffer)
	}
	return m.reader
}

// ReadLine returns the next line of input without its LF; found is false at
// the end of the input. The line is kept, as Keep does.
func (m *Machine) ReadLine() (line []byte, found bool) {
	defer m.Lock(&m.reading)()
	text := m.NewText()
	for {
		part, err := m.Input().ReadSlice('\n')
		text.Add(part)
		if !errors.Is(err, bufio.ErrBufferFull) {
			return bytes.TrimSuffix(text.Bytes(), []byte{'\n'}), len(text.Bytes()) > 0
		}
	}
}

// A stdin is a machine as its input buffer sees it.
type stdin Machine

func (s *stdin) Read(into []byte) (int, error) {
	m := (*Machine)(s)
	m.Flush()
	m.Poll()
	if m.config.Stdin == nil {
		return 0, io.EOF
	}
	if len(m.unread.data) == 0 && m.unread.err == nil {
		m.unread = m.awaitInput(into)
	}
	n := copy(into, m.unread.data)
	m.unread.data = m.unread.data[n:]
	if n > 0 {
		return n, nil
	}
	err := m.unread.err
	m.unread.err = nil
	if err != nil && !errors.Is(err, io.EOF) {
		m.Fail(&Failure{Message: "the input could not be read: " + err.Error(), Err: err})
	}
	return 0, err
}

// awaitInput reads once. A read that might block when it should stop is done in
// another goroutine, which never sees guest memory and so may outlive the machine.
func (m *Machine) awaitInput(into []byte) arrival {
	if source := m.config.Stdin; m.arriving == nil {
		if m.ctx.Done() == nil && !m.mayGiveWay() || inMemory(source) {
			return readOnce(source, into)
		}
		if m.landing == nil {
			m.landing = make([]byte, inputBuffer)
		}
		arriving, landing := make(chan arrival, 1), m.landing
		m.arriving = arriving
		go func() { arriving <- readOnce(source, landing) }()
	}
	if arriving := m.arriving; m.mayGiveWay() {
		_, _ = Await(m, func() (none struct{}, _ error) {
			arriving <- <-arriving // put back, so that it is not lost if the run ends first
			return none, nil
		})
	}
	select {
	case a := <-m.arriving:
		m.arriving = nil
		return a
	case <-m.ctx.Done():
		m.stopWaiting()
		return arrival{}
	}
}

func inMemory(r io.Reader) bool {
	switch r.(type) {
	case *strings.Reader, *bytes.Reader, *bytes.Buffer:
		return true
	}
	return false
}

func readOnce(r io.Reader, into []byte) (a arrival) {
	defer func() {
		if cause := recover(); cause != nil {
			a = arrival{err: panicError(cause)}
		}
	}()
	n, err := r.Read(into)
	return arrival{into[:n], err}
}

// stopWaiting ends a run whose context has cut a wait short.
func (m *Machine) stopWaiting() {
	f := Interruption(m.ctx)
	f.Waiting = true
	m.Fail(f)
}
