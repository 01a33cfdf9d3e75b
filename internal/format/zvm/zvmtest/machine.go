// Package zvmtest holds what the tests of StackVM-32 share: a plain model of
// the machine, and generators of random programs.
//
// The model follows the specification one instruction at a time, and shares
// nothing with the lifter but the opcode table. It is the oracle for the
// compiler and for every engine.
package zvmtest

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
)

// StackWords is the size of the model's stack, the least that a machine may have.
const StackWords = 1 << 16

// An Ending says why a run stopped.
type Ending string

// The endings. All but the first two are traps.
const (
	Exited         Ending = "exited"
	Unfinished     Ending = "unfinished"
	Trapped        Ending = "TRAP"
	PastEnd        Ending = "past the end"
	Overflow       Ending = "stack overflow"
	Underflow      Ending = "stack underflow"
	BadFrame       Ending = "bad frame"
	BadSlot        Ending = "bad slot"
	BadTarget      Ending = "bad target"
	OutOfBounds    Ending = "out of bounds"
	BadDivision    Ending = "bad division"
	UnknownSyscall Ending = "unknown syscall"
	HeapExhausted  Ending = "heap exhausted"
	BadNumber      Ending = "number overflow"
)

// An Outcome is all that a run shows.
type Outcome struct {
	Output string
	Ending Ending
	Status int
	// Offset is the instruction that ended the run, and Steps how many began.
	Offset, Steps int
}

type machine struct {
	image         *bytecode.Image
	ip            int
	fp            uint32
	stack         []uint32
	memory        []byte
	heap          int64
	input, output []byte
	status        int
}

// Run runs a verified image for at most the given number of steps.
func Run(image *bytecode.Image, input []byte, steps int) (o Outcome) {
	m := &machine{image: image, ip: image.Entry, memory: make([]byte, image.MemorySize), heap: image.HeapStart(), input: input}
	copy(m.memory, image.Data)
	defer func() {
		r := recover()
		ending, ok := r.(Ending)
		if !ok {
			panic(r)
		}
		o.Output, o.Ending, o.Status = string(m.output), ending, m.status
	}()
	for {
		o.Offset = m.ip
		i, found := image.InstrAt(m.ip)
		check(found, PastEnd)
		check(o.Steps < steps, Unfinished)
		o.Steps++
		m.ip = image.Code.Instrs[i].End()
		m.step(image.Code.Instrs[i])
	}
}

func check(ok bool, otherwise Ending) {
	if !ok {
		panic(otherwise)
	}
}

func (m *machine) push(words ...uint32) {
	check(len(m.stack)+len(words) <= StackWords, Overflow)
	m.stack = append(m.stack, words...)
}

// pop returns the top n words, the deepest first.
func (m *machine) pop(n int) (words [3]uint32) {
	check(len(m.stack) >= n, Underflow)
	copy(words[:], m.stack[len(m.stack)-n:])
	m.stack = m.stack[:len(m.stack)-n]
	return words
}

func (m *machine) slot(offset int) *uint32 {
	i := int(int32(m.fp)) + offset
	check(0 <= i && i < len(m.stack), BadSlot)
	return &m.stack[i]
}

func (m *machine) bytes(address, n uint32) []byte {
	if n == 0 {
		return nil
	}
	check(int64(address)+int64(n) <= int64(len(m.memory)), OutOfBounds)
	return m.memory[address:][:n]
}

func (m *machine) jump(to uint32) {
	_, found := m.image.InstrAt(int(to))
	check(found, BadTarget)
	m.ip = int(to)
}

func (m *machine) step(in isa.Instr) {
	w := m.pop(max(in.Op.Pops, 0))
	a, b, c, n := w[0], w[1], w[2], uint32(in.Arg())
	switch in.Op {
	case bytecode.Nop, bytecode.Pop:
	case bytecode.Halt:
		panic(Exited)
	case bytecode.Trap:
		panic(Trapped)
	case bytecode.Syscall:
		m.syscall(in.Arg())
	case bytecode.Jmp, bytecode.TailCall:
		m.jump(n)
	case bytecode.Jz, bytecode.Jnz:
		if (a == 0) == (in.Op == bytecode.Jz) {
			m.jump(n)
		}
	case bytecode.Dup:
		m.push(a, a)
	case bytecode.Dup2:
		m.push(a, b, a, b)
	case bytecode.Swap:
		m.push(b, a)
	case bytecode.Rot:
		m.push(b, c, a)
	case bytecode.Over:
		m.push(a, b, a)
	case bytecode.Call:
		m.call(n)
	case bytecode.CallI:
		m.call(a)
	case bytecode.Ret:
		m.ret(a, in.Arg())
	case bytecode.Enter:
		m.push(make([]uint32, n)...)
	case bytecode.Leave:
		check(int(m.fp) <= len(m.stack), BadFrame)
		m.stack = m.stack[:m.fp]
	case bytecode.LdFP:
		m.push(*m.slot(in.Arg()))
	case bytecode.StFP:
		*m.slot(in.Arg()) = a
	case bytecode.Load32, bytecode.LoadOff:
		m.push(binary.LittleEndian.Uint32(m.bytes(a+n, 4)))
	case bytecode.Store32, bytecode.StoreOff:
		binary.LittleEndian.PutUint32(m.bytes(a+n, 4), b)
	case bytecode.Load8U:
		m.push(uint32(m.bytes(a, 1)[0]))
	case bytecode.Store8:
		m.bytes(a, 1)[0] = byte(b)
	case bytecode.MemCpy:
		copy(m.bytes(a, c), m.bytes(b, c))
	default:
		m.push(uint32(compute(in.Op, int32(a), int32(b), int32(n))))
	}
}

func (m *machine) call(to uint32) {
	back := m.ip
	m.jump(to)
	m.push(uint32(back), m.fp)
	m.fp = uint32(len(m.stack))
}

func (m *machine) ret(result uint32, args int) {
	fp := int(m.fp)
	check(fp <= len(m.stack) && fp >= 2+args, BadFrame)
	m.jump(m.stack[fp-2])
	m.fp = m.stack[fp-1]
	m.stack = append(m.stack[:fp-2-args], result)
}

func compute(op *isa.Op, a, b, n int32) int32 {
	switch op {
	case bytecode.PushI:
		return n
	case bytecode.Add:
		return a + b
	case bytecode.Sub:
		return a - b
	case bytecode.Mul:
		return a * b
	case bytecode.DivS:
		check(b != 0 && (a != math.MinInt32 || b != -1), BadDivision)
		return a / b
	case bytecode.ModS:
		check(b != 0, BadDivision)
		return a % b
	case bytecode.Neg:
		return -a
	case bytecode.Not:
		return ^a
	case bytecode.And:
		return a & b
	case bytecode.Or:
		return a | b
	case bytecode.Xor:
		return a ^ b
	case bytecode.Shl:
		return a << (b & 31)
	case bytecode.Shr:
		return int32(uint32(a) >> (b & 31))
	case bytecode.AddI:
		return a + n
	case bytecode.SubI:
		return a - n
	case bytecode.Inc:
		return a + 1
	case bytecode.Dec:
		return a - 1
	}
	if op == bytecode.Eq && a == b || op == bytecode.Lt && a < b || op == bytecode.Gt && a > b ||
		op == bytecode.Le && a <= b || op == bytecode.Ge && a >= b {
		return 1
	}
	return 0
}

func (m *machine) syscall(number int) {
	check(number < len(bytecode.Services), UnknownSyscall)
	w := m.pop(bytecode.Services[number].Pops)
	switch a, b := w[0], w[1]; number {
	case bytecode.SysExit:
		m.status = int(a & 255)
		panic(Exited)
	case bytecode.SysPrintU32:
		m.output = strconv.AppendInt(m.output, int64(a), 10)
	case bytecode.SysPrintI32:
		m.output = strconv.AppendInt(m.output, int64(int32(a)), 10)
	case bytecode.SysPutChar:
		m.output = append(m.output, byte(a))
	case bytecode.SysWrite:
		m.output = append(m.output, m.bytes(a, b)...)
	case bytecode.SysRead:
		n := copy(m.bytes(a, b), m.input)
		m.input = m.input[n:]
		m.push(uint32(n))
	case bytecode.SysHeapAlloc:
		m.push(m.allocate(a))
	case bytecode.SysHeapPtr:
		m.push(uint32(m.heap))
	case bytecode.SysTextI32:
		text := strconv.Itoa(int(int32(a)))
		p := m.allocate(uint32(4 + len(text)))
		binary.LittleEndian.PutUint32(m.memory[p:], uint32(len(text)))
		copy(m.memory[p+4:], text)
		m.push(p)
	case bytecode.SysNumber:
		m.push(uint32(number32(m.bytes(a+4, binary.LittleEndian.Uint32(m.bytes(a, 4))))))
	}
}

func (m *machine) allocate(n uint32) uint32 {
	p := m.heap
	m.heap += (int64(n) + 3) &^ 3
	check(m.heap <= int64(len(m.memory)), HeapExhausted)
	return uint32(p)
}

func number32(text []byte) int32 {
	start := 0
	if len(text) > 0 && (text[0] == '+' || text[0] == '-') {
		start = 1
	}
	if n := slices.IndexFunc(text[start:], func(c byte) bool { return c < '0' || c > '9' }); n >= 0 {
		text = text[:start+n]
	}
	if len(text) == start {
		return 0
	}
	n, err := strconv.ParseInt(string(text), 10, 32)
	check(err == nil, BadNumber)
	return int32(n)
}
