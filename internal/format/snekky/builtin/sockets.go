package builtin

import (
	"bufio"
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"slices"
	"strconv"

	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// socketCost is what a socket is charged for its buffers, here and in the system.
const socketCost = 64 << 10

// A socket is the Go side of a socket object, and is closed when that is collected.
type socket struct {
	secure    bool
	conn      net.Conn
	reader    *bufio.Reader
	listener  net.Listener // from bind on
	listening bool
	reading   vm.Mutex
}

func (s *socket) close() {
	if s.conn != nil {
		s.conn.Close()
	}
	if s.listener != nil {
		s.listener.Close()
	}
	*s = socket{secure: s.secure}
}

func (s *socket) adopt(m *vm.Machine, conn net.Conn) {
	s.conn, s.reader = conn, bufio.NewReader(awaited{m, conn})
}

// An awaited is a reader that lets other threads run while it blocks. It must
// not be asked to read into guest memory.
type awaited struct {
	m    *vm.Machine
	from io.Reader
}

func (a awaited) Read(into []byte) (int, error) {
	return vm.Await(a.m, func() (int, error) { return a.from.Read(into) })
}

var netMembers = []Builtin{
	{"Socket", "b", aHash, 0, func(r *runtime, _ value, a args) value {
		h, s := r.newSocket()
		s.secure = a[0] == dynamic.True
		return h
	}},
}

var socketMembers = []Builtin{
	{"connect", "sn", null, waits, connect},
	{"bind", "sn", null, 0, bindSocket},
	{"listen", "n", null, 0, func(r *runtime, self value, _ args) value {
		r.listen(self)
		return dynamic.Nil
	}},
	{"accept", "", aHash, waits, accept},
	{"write", "s", null, waits, func(r *runtime, self value, a args) value { return r.send(self, a[0].AsString().Bytes()) }},
	{"writeHex", "s", null, waits, func(r *runtime, self value, a args) value { return r.send(self, r.fromHex(a[0])) }},
	{"read", "n", aString, waits, func(r *runtime, self value, a args) value {
		data, err := r.receive(self, whole(a[0]))
		r.check("Socket.read", err)
		return r.newString(data)
	}},
	{"readHex", "n", aString | null, waits, func(r *runtime, self value, a args) value {
		if data, err := r.receive(self, whole(a[0])); err == nil {
			return r.toHex(data)
		}
		r.checkContext()
		return dynamic.Nil
	}},
	{"readLine", "", aString | null, waits, receiveLine},
	{"close", "", null, 0, func(r *runtime, self value, _ args) value {
		r.sockets[self.AsArray()].close()
		return dynamic.Nil
	}},
}

func (r *runtime) newSocket() (value, *socket) {
	state, s := r.newArray(0), new(socket)
	r.m.Charge(socketCost)
	if r.sockets == nil {
		r.sockets = map[dynamic.Array]*socket{}
	}
	r.sockets[state] = s
	return r.objectOver(socketGroup, state).Value(), s
}

// unconnected returns a socket that may use the network and neither has a
// connection nor awaits one, and the address in the arguments.
func (r *runtime) unconnected(what string, self value, a args) (*socket, string) {
	r.m.RequireNet(what)
	r.m.Flush()
	s := r.sockets[self.AsArray()]
	if s.conn != nil || s.listening {
		r.m.Trapf("%s: the socket is in use already", what)
	}
	return s, net.JoinHostPort(r.short(a[0], "the host name"), strconv.Itoa(whole(a[1])))
}

func connect(r *runtime, self value, a args) value {
	s, address := r.unconnected("Socket.connect", self, a)
	dialer := new(net.Dialer)
	if s.listener != nil {
		dialer.LocalAddr = s.listener.Addr()
		s.close()
	}
	dial := dialer.DialContext
	if s.secure {
		dial = (&tls.Dialer{NetDialer: dialer}).DialContext
	}
	ctx, cancel := context.WithCancel(r.m.Ctx())
	defer cancel()
	conn, err := vm.Await(r.m, func() (net.Conn, error) { return dial(ctx, "tcp", address) })
	r.check("Socket.connect", err)
	s.adopt(r.m, conn)
	return dynamic.Nil
}

// bindSocket holds the address with a listener, since Go cannot bind without
// listening. If the socket connects instead, the listener hands the address over.
func bindSocket(r *runtime, self value, a args) value {
	s, address := r.unconnected("Socket.bind", self, a)
	if s.listener != nil {
		r.m.Trapf("Socket.bind: the socket is bound already")
	}
	listener, err := new(net.ListenConfig).Listen(r.m.Ctx(), "tcp", address)
	r.check("Socket.bind", err)
	s.listener = listener
	return dynamic.Nil
}

// listen makes a bound socket a server.
func (r *runtime) listen(self value) net.Listener {
	s := r.sockets[self.AsArray()]
	switch {
	case s.listener == nil:
		r.m.Trapf("the socket is not bound to an address")
	case s.secure:
		r.m.Trapf("a TLS socket cannot serve, since there is no way to give it a certificate")
	}
	s.listening = true
	return s.listener
}

// whileBlocked closes c if the run's context ends before the result is called.
func (r *runtime) whileBlocked(c io.Closer) (done func() bool) {
	r.m.Flush()
	return context.AfterFunc(r.m.Ctx(), func() { c.Close() })
}

func accept(r *runtime, self value, _ args) value {
	listener := r.listen(self)
	h, s := r.newSocket()
	defer r.whileBlocked(listener)()
	conn, err := vm.Await(r.m, listener.Accept)
	r.check("Socket.accept", err)
	s.adopt(r.m, conn)
	return h
}

var errNotConnected = errors.New("the socket is not connected")

// converse runs use with the reader of a connected socket.
func (r *runtime) converse(self value, use func(*bufio.Reader) error) error {
	s := r.sockets[self.AsArray()]
	defer r.m.Lock(&s.reading)()
	if s.conn == nil {
		return errNotConnected
	}
	defer r.whileBlocked(s.conn)()
	return use(s.reader)
}

func (r *runtime) send(self value, data []byte) value {
	conn := r.sockets[self.AsArray()].conn
	if conn == nil {
		r.check("Socket.write", errNotConnected)
	}
	defer r.whileBlocked(conn)()
	for part := range slices.Chunk(data, transferAtOnce) {
		part = bytes.Clone(part)
		_, err := vm.Await(r.m, func() (int, error) { return conn.Write(part) })
		r.check("Socket.write", err)
		r.m.Poll()
	}
	return dynamic.Nil
}

// receive reads exactly so many bytes.
func (r *runtime) receive(self value, size int) (data []byte, err error) {
	err = r.converse(self, func(reader *bufio.Reader) (err error) {
		data, err = r.readAll(io.LimitReader(reader, int64(size)))
		if err == nil && len(data) < size {
			return io.ErrUnexpectedEOF
		}
		return err
	})
	return data, err
}

func receiveLine(r *runtime, self value, _ args) value {
	line := r.m.NewText()
	err := r.converse(self, func(reader *bufio.Reader) error {
		for {
			part, err := reader.ReadSlice('\n')
			line.Add(part)
			if !errors.Is(err, bufio.ErrBufferFull) {
				return err
			}
		}
	})
	r.checkContext()
	if err != nil && (!errors.Is(err, io.EOF) || len(line.Bytes()) == 0) {
		return dynamic.Nil
	}
	return r.newString(bytes.TrimSuffix(bytes.TrimSuffix(line.Bytes(), []byte{'\n'}), []byte{'\r'}))
}
