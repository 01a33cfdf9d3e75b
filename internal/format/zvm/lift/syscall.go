package lift

import (
	"io"
	"math"
	"strconv"

	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A syscall is a service and, unless compiled code does the work, its host.
type syscall struct {
	bytecode.Service
	host *ir.Host
}

func newSyscall(s bytecode.Service, writes ir.AliasSet, call vm.HostFunc) syscall {
	host := &ir.Host{Name: s.Name, Params: words(s.Pops), Writes: writes, Call: call}
	if s.Pushes > 0 {
		host.Result = ir.I32
	}
	return syscall{s, host}
}

func (p *program) defineSyscalls() error {
	mem := p.memory
	p.syscalls = map[int]syscall{}
	define := func(number int, writes ir.AliasSet, call vm.HostFunc) {
		p.syscalls[number] = newSyscall(bytecode.Services[number], writes, call)
	}
	act := func(number int, do func(m *vm.Machine, args []uint64)) {
		define(number, 0, func(m *vm.Machine, args []uint64) uint64 {
			do(m, args)
			return 0
		})
	}
	act(bytecode.SysExit, func(m *vm.Machine, args []uint64) { m.Exit(int(uint8(args[0]))) })
	act(bytecode.SysPrintU32, func(m *vm.Machine, args []uint64) { m.PrintInt(int64(args[0])) })
	act(bytecode.SysPrintI32, func(m *vm.Machine, args []uint64) { m.PrintInt(int64(int32(args[0]))) })
	act(bytecode.SysPutChar, func(m *vm.Machine, args []uint64) { m.Print([]byte{byte(args[0])}) })
	act(bytecode.SysWrite, func(m *vm.Machine, args []uint64) { m.Print(mem.readable(m, args[0], args[1])) })
	define(bytecode.SysRead, linearWrites, mem.read)
	define(bytecode.SysHeapAlloc, 0, nil)
	define(bytecode.SysHeapPtr, 0, nil)
	define(bytecode.SysTextI32, linearWrites|mem.heap.Set(), mem.text)
	define(bytecode.SysNumber, 0, mem.number)
	return p.defineHostSyscalls()
}

func (f *function) syscall(number int) {
	switch s, exists := f.p.syscalls[number]; {
	case !exists:
		f.Trap(unknownSyscall, f.I32(int32(number)))
	case number == bytecode.SysExit:
		f.exit(f.Pop())
	case number == bytecode.SysHeapAlloc:
		f.Push(f.allocate(f.Pop()))
	case number == bytecode.SysHeapPtr:
		f.Push(f.Unary(ir.Trunc, f.GetGlobal(f.p.memory.heap)))
	default:
		if result := f.CallHost(s.host, f.PopN(s.Pops)...); s.Pushes > 0 {
			f.Push(result)
		}
	}
}

func (f *function) exit(status *ir.Value) {
	f.CallHost(f.p.syscalls[bytecode.SysExit].host, status)
	f.Unreachable()
}

// read fills a range unless the input ends first. It touches only what it fills.
func (mem *memory) read(m *vm.Machine, args []uint64) uint64 {
	address, size, done := args[0], args[1], uint64(0)
	mem.readable(m, address, size)
	for in := m.Input(); done < size; m.Poll() {
		if _, err := in.Peek(1); err != nil {
			break
		}
		n, _ := io.ReadFull(in, mem.writable(m, address+done, min(size-done, uint64(in.Buffered())))) // it is all buffered
		done += uint64(n)
	}
	return done
}

func (mem *memory) text(m *vm.Machine, args []uint64) uint64 {
	var room [len("-2147483648")]byte
	digits := strconv.AppendInt(room[:0], int64(int32(args[0])), 10)
	address, text := mem.newObject(m, len(digits), 1)
	copy(text, digits)
	return address
}

// number reads a sign and then digits, as far as they go.
func (mem *memory) number(m *vm.Machine, args []uint64) uint64 {
	text, sign := mem.object(m, args[0], 1), int64(1)
	if len(text) > 0 && (text[0] == '+' || text[0] == '-') {
		if text[0] == '-' {
			sign = -1
		}
		text = text[1:]
	}
	var n int64
	for _, c := range text {
		if c < '0' || c > '9' {
			break
		}
		n = 10*n + sign*int64(c-'0')
		if n < math.MinInt32 || n > math.MaxInt32 {
			m.Trapf("the number does not fit in 32 bits")
		}
		m.Poll()
	}
	return uint64(uint32(n))
}
