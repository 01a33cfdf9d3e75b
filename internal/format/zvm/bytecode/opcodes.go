package bytecode

import (
	"encoding/binary"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
)

// Set is the instruction set. Its ops are in the order of their codes.
var Set = &isa.Set{Order: binary.LittleEndian, Jumps: isa.FromStart}

var (
	u8     = []isa.Operand{{Size: 1}}
	u16    = []isa.Operand{{Size: 2}}
	s16    = []isa.Operand{{Size: 2, Signed: true}}
	word   = []isa.Operand{{Size: 4, Signed: true}}
	slot   = []isa.Operand{{Role: isa.Local, Size: 2, Signed: true}}
	target = []isa.Operand{{Role: isa.Target, Size: 4}}
)

// The opcodes.
var (
	Nop      = op(0x00, "NOP", nil, 0, 0, isa.Next, "does nothing")
	Halt     = op(0x01, "HALT", nil, 0, 0, isa.Stop, "ends the program with status 0")
	Syscall  = op(0x02, "SYSCALL", u8, isa.Varies, isa.Varies, isa.Next, "calls on the host")
	Trap     = op(0x03, "TRAP", u16, 0, 0, isa.Stop, "stops with a run-time error")
	Jmp      = op(0x04, "JMP", target, 0, 0, isa.Jump, "jumps")
	Jz       = op(0x05, "JZ", target, 1, 0, isa.Branch, "`x ->`; jumps if x is zero")
	Jnz      = op(0x06, "JNZ", target, 1, 0, isa.Branch, "`x ->`; jumps unless x is zero")
	PushI    = op(0x07, "PUSHI", word, 0, 1, isa.Next, "`-> n`")
	Pop      = op(0x08, "POP", nil, 1, 0, isa.Next, "`x ->`")
	Dup      = op(0x09, "DUP", nil, 1, 2, isa.Next, "`x -> x x`")
	Dup2     = op(0x0A, "DUP2", nil, 2, 4, isa.Next, "`a b -> a b a b`")
	Swap     = op(0x0B, "SWAP", nil, 2, 2, isa.Next, "`a b -> b a`")
	Rot      = op(0x0C, "ROT", nil, 3, 3, isa.Next, "`a b c -> b c a`")
	Over     = op(0x0D, "OVER", nil, 2, 3, isa.Next, "`a b -> a b a`")
	Call     = op(0x0E, "CALL", target, 0, 2, isa.Next, "pushes the return address and fp, sets fp to sp, and jumps")
	Ret      = op(0x0F, "RET", u8, 1, isa.Varies, isa.Stop, "replaces the frame and n arguments with the top word, and returns")
	Enter    = op(0x10, "ENTER", u16, 0, isa.Varies, isa.Next, "pushes n zeros")
	Leave    = op(0x11, "LEAVE", nil, isa.Varies, 0, isa.Next, "sets sp to fp")
	LdFP     = op(0x12, "LDFP", slot, 0, 1, isa.Next, "`-> x`; reads the word at fp + n")
	StFP     = op(0x13, "STFP", slot, 1, 0, isa.Next, "`x ->`; writes the word at fp + n")
	Load32   = op(0x14, "LOAD32", nil, 1, 1, isa.Next, "`address -> x`")
	Store32  = op(0x15, "STORE32", nil, 2, 0, isa.Next, "`address x ->`")
	Load8U   = op(0x16, "LOAD8U", nil, 1, 1, isa.Next, "`address -> byte`")
	Store8   = op(0x17, "STORE8", nil, 2, 0, isa.Next, "`address byte ->`")
	MemCpy   = op(0x18, "MEMCPY", nil, 3, 0, isa.Next, "`to from count ->`; the ranges may overlap")
	Add      = op(0x19, "ADD", nil, 2, 1, isa.Next, "`a b -> a+b`")
	Sub      = op(0x1A, "SUB", nil, 2, 1, isa.Next, "`a b -> a-b`")
	Mul      = op(0x1B, "MUL", nil, 2, 1, isa.Next, "`a b -> a*b`")
	DivS     = op(0x1C, "DIVS", nil, 2, 1, isa.Next, "`a b -> a/b`, signed and towards zero")
	Neg      = op(0x1D, "NEG", nil, 1, 1, isa.Next, "`a -> -a`")
	And      = op(0x1E, "AND", nil, 2, 1, isa.Next, "`a b -> c`; bitwise and")
	Or       = op(0x1F, "OR", nil, 2, 1, isa.Next, "`a b -> c`; bitwise or")
	Xor      = op(0x20, "XOR", nil, 2, 1, isa.Next, "`a b -> c`; bitwise exclusive or")
	Shl      = op(0x21, "SHL", nil, 2, 1, isa.Next, "`a b -> c`; shifts left by b modulo 32")
	Shr      = op(0x22, "SHR", nil, 2, 1, isa.Next, "`a b -> c`; shifts right by b modulo 32, filling with zeros")
	Eq       = op(0x23, "EQ", nil, 2, 1, isa.Next, "`a b -> a=b`, as 0 or 1")
	Lt       = op(0x24, "LT", nil, 2, 1, isa.Next, "`a b -> a<b`, signed")
	Gt       = op(0x25, "GT", nil, 2, 1, isa.Next, "`a b -> a>b`, signed")
	Le       = op(0x26, "LE", nil, 2, 1, isa.Next, "`a b -> a<=b`, signed")
	Ge       = op(0x27, "GE", nil, 2, 1, isa.Next, "`a b -> a>=b`, signed")
	AddI     = op(0x28, "ADDI", s16, 1, 1, isa.Next, "`a -> a+n`")
	SubI     = op(0x29, "SUBI", s16, 1, 1, isa.Next, "`a -> a-n`")
	Inc      = op(0x2A, "INC", nil, 1, 1, isa.Next, "`a -> a+1`")
	Dec      = op(0x2B, "DEC", nil, 1, 1, isa.Next, "`a -> a-1`")
	ModS     = op(0x2C, "MODS", nil, 2, 1, isa.Next, "`a b -> a%b`, with the sign of a")
	Not      = op(0x2D, "NOT", nil, 1, 1, isa.Next, "`a -> c`; flips every bit")
	CallI    = op(0x2E, "CALLI", nil, 1, 2, isa.Next, "`address ->`, then as CALL")
	TailCall = op(0x2F, "TAILCALL", target, 0, 0, isa.Jump, "jumps, keeping the frame")
	LoadOff  = op(0x30, "LOAD_OFF", s16, 1, 1, isa.Next, "`address -> x`; LOAD32 at address + n")
	StoreOff = op(0x31, "STORE_OFF", s16, 2, 0, isa.Next, "`address x ->`; STORE32 at address + n")
)

func op(code byte, name string, operands []isa.Operand, pops, pushes int, flow isa.Flow, doc string) *isa.Op {
	return Set.Add(isa.Op{Code: code, Name: name, Operands: operands, Pops: pops, Pushes: pushes, Flow: flow, Doc: doc})
}

// The numbers of the standard syscalls.
const (
	SysExit = iota
	SysPrintU32
	SysPrintI32
	SysPutChar
	SysWrite
	SysRead
	SysHeapAlloc
	SysHeapPtr
	SysTextI32
	SysNumber
)

// A Service describes a syscall.
type Service struct {
	Name         string
	Pops, Pushes int
}

// Services lists the standard syscalls by number.
var Services = []Service{
	SysExit:      {"exit", 1, 0},
	SysPrintU32:  {"print_u32", 1, 0},
	SysPrintI32:  {"print_i32", 1, 0},
	SysPutChar:   {"putchar", 1, 0},
	SysWrite:     {"write", 2, 0},
	SysRead:      {"read", 2, 1},
	SysHeapAlloc: {"heap_alloc", 1, 1},
	SysHeapPtr:   {"heap_ptr", 0, 1},
	SysTextI32:   {"text_i32", 1, 1},
	SysNumber:    {"number", 1, 1},
}
