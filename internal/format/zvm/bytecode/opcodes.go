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
	Nop      = Set.Declare(0x00, "NOP", nil, 0, 0, isa.Next, "does nothing")
	Halt     = Set.Declare(0x01, "HALT", nil, 0, 0, isa.Stop, "ends the program with status 0")
	Syscall  = Set.Declare(0x02, "SYSCALL", u8, isa.Varies, isa.Varies, isa.Next, "calls on the host")
	Trap     = Set.Declare(0x03, "TRAP", u16, 0, 0, isa.Stop, "stops with a run-time error")
	Jmp      = Set.Declare(0x04, "JMP", target, 0, 0, isa.Jump, "jumps")
	Jz       = Set.Declare(0x05, "JZ", target, 1, 0, isa.Branch, "`x ->`; jumps if x is zero")
	Jnz      = Set.Declare(0x06, "JNZ", target, 1, 0, isa.Branch, "`x ->`; jumps unless x is zero")
	PushI    = Set.Declare(0x07, "PUSHI", word, 0, 1, isa.Next, "`-> n`")
	Pop      = Set.Declare(0x08, "POP", nil, 1, 0, isa.Next, "`x ->`")
	Dup      = Set.Declare(0x09, "DUP", nil, 1, 2, isa.Next, "`x -> x x`")
	Dup2     = Set.Declare(0x0A, "DUP2", nil, 2, 4, isa.Next, "`a b -> a b a b`")
	Swap     = Set.Declare(0x0B, "SWAP", nil, 2, 2, isa.Next, "`a b -> b a`")
	Rot      = Set.Declare(0x0C, "ROT", nil, 3, 3, isa.Next, "`a b c -> b c a`")
	Over     = Set.Declare(0x0D, "OVER", nil, 2, 3, isa.Next, "`a b -> a b a`")
	Call     = Set.Declare(0x0E, "CALL", target, 0, 2, isa.Next, "pushes the return address and fp, sets fp to sp, and jumps")
	Ret      = Set.Declare(0x0F, "RET", u8, 1, isa.Varies, isa.Stop, "replaces the frame and n arguments with the top word, and returns")
	Enter    = Set.Declare(0x10, "ENTER", u16, 0, isa.Varies, isa.Next, "pushes n zeros")
	Leave    = Set.Declare(0x11, "LEAVE", nil, isa.Varies, 0, isa.Next, "sets sp to fp")
	LdFP     = Set.Declare(0x12, "LDFP", slot, 0, 1, isa.Next, "`-> x`; reads the word at fp + n")
	StFP     = Set.Declare(0x13, "STFP", slot, 1, 0, isa.Next, "`x ->`; writes the word at fp + n")
	Load32   = Set.Declare(0x14, "LOAD32", nil, 1, 1, isa.Next, "`address -> x`")
	Store32  = Set.Declare(0x15, "STORE32", nil, 2, 0, isa.Next, "`address x ->`")
	Load8U   = Set.Declare(0x16, "LOAD8U", nil, 1, 1, isa.Next, "`address -> byte`")
	Store8   = Set.Declare(0x17, "STORE8", nil, 2, 0, isa.Next, "`address byte ->`")
	MemCpy   = Set.Declare(0x18, "MEMCPY", nil, 3, 0, isa.Next, "`to from count ->`; the ranges may overlap")
	Add      = Set.Declare(0x19, "ADD", nil, 2, 1, isa.Next, "`a b -> a+b`")
	Sub      = Set.Declare(0x1A, "SUB", nil, 2, 1, isa.Next, "`a b -> a-b`")
	Mul      = Set.Declare(0x1B, "MUL", nil, 2, 1, isa.Next, "`a b -> a*b`")
	DivS     = Set.Declare(0x1C, "DIVS", nil, 2, 1, isa.Next, "`a b -> a/b`, signed and towards zero")
	Neg      = Set.Declare(0x1D, "NEG", nil, 1, 1, isa.Next, "`a -> -a`")
	And      = Set.Declare(0x1E, "AND", nil, 2, 1, isa.Next, "`a b -> c`; bitwise and")
	Or       = Set.Declare(0x1F, "OR", nil, 2, 1, isa.Next, "`a b -> c`; bitwise or")
	Xor      = Set.Declare(0x20, "XOR", nil, 2, 1, isa.Next, "`a b -> c`; bitwise exclusive or")
	Shl      = Set.Declare(0x21, "SHL", nil, 2, 1, isa.Next, "`a b -> c`; shifts left by b modulo 32")
	Shr      = Set.Declare(0x22, "SHR", nil, 2, 1, isa.Next, "`a b -> c`; shifts right by b modulo 32, filling with zeros")
	Eq       = Set.Declare(0x23, "EQ", nil, 2, 1, isa.Next, "`a b -> a=b`, as 0 or 1")
	Lt       = Set.Declare(0x24, "LT", nil, 2, 1, isa.Next, "`a b -> a<b`, signed")
	Gt       = Set.Declare(0x25, "GT", nil, 2, 1, isa.Next, "`a b -> a>b`, signed")
	Le       = Set.Declare(0x26, "LE", nil, 2, 1, isa.Next, "`a b -> a<=b`, signed")
	Ge       = Set.Declare(0x27, "GE", nil, 2, 1, isa.Next, "`a b -> a>=b`, signed")
	AddI     = Set.Declare(0x28, "ADDI", s16, 1, 1, isa.Next, "`a -> a+n`")
	SubI     = Set.Declare(0x29, "SUBI", s16, 1, 1, isa.Next, "`a -> a-n`")
	Inc      = Set.Declare(0x2A, "INC", nil, 1, 1, isa.Next, "`a -> a+1`")
	Dec      = Set.Declare(0x2B, "DEC", nil, 1, 1, isa.Next, "`a -> a-1`")
	ModS     = Set.Declare(0x2C, "MODS", nil, 2, 1, isa.Next, "`a b -> a%b`, with the sign of a")
	Not      = Set.Declare(0x2D, "NOT", nil, 1, 1, isa.Next, "`a -> c`; flips every bit")
	CallI    = Set.Declare(0x2E, "CALLI", nil, 1, 2, isa.Next, "`address ->`, then as CALL")
	TailCall = Set.Declare(0x2F, "TAILCALL", target, 0, 0, isa.Jump, "jumps, keeping the frame")
	LoadOff  = Set.Declare(0x30, "LOAD_OFF", s16, 1, 1, isa.Next, "`address -> x`; LOAD32 at address + n")
	StoreOff = Set.Declare(0x31, "STORE_OFF", s16, 2, 0, isa.Next, "`address x ->`; STORE32 at address + n")
)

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
