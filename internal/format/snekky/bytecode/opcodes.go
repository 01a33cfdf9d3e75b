package bytecode

import (
	"encoding/binary"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/seq"
)

// An Opcode is an operation, whatever its code in a dialect.
type Opcode uint8

// The opcodes.
const (
	PushConstant Opcode = iota
	Pop
	Jump
	JumpFalse
	JumpTrue
	JumpPeek
	Add
	Subtract
	Multiply
	Divide
	BitAnd
	BitOr
	BitXor
	BitShiftLeft
	BitShiftRight
	BitNot
	Modulo
	Equals
	NotEquals
	LessThan
	LessThanOrEqual
	GreaterThan
	GreaterThanOrEqual
	Negate
	Not
	ConcatString
	Load
	Store
	LoadBuiltIn
	Call
	Return
	Array
	Hash
	LoadIndex
	StoreIndex
	opcodeCount
)

func operand(role isa.Role) []isa.Operand { return []isa.Operand{{Role: role, Size: 4, Signed: true}} }

// table declares every opcode. A dialect numbers those that it has in this order.
var table = [opcodeCount]isa.Op{
	PushConstant:       {Name: "Constant", Operands: operand(isa.Constant), Pushes: 1, Doc: "push a constant; a function becomes a closure over the current call"},
	Pop:                {Name: "Pop", Pops: 1, Doc: "drop a value"},
	Jump:               {Name: "Jump", Operands: operand(isa.Target), Flow: isa.Jump, Doc: "go to an address"},
	JumpFalse:          {Name: "JumpFalse", Operands: operand(isa.Target), Pops: 1, Flow: isa.Branch, Doc: "pop a Boolean and jump if it is false"},
	JumpTrue:           {Name: "JumpTrue", Operands: operand(isa.Target), Pops: 1, Flow: isa.Branch, Doc: "pop a Boolean and jump if it is true"},
	JumpPeek:           {Name: "JumpPeek", Operands: operand(isa.Target), Pops: 1, Pushes: 1, Flow: isa.Branch, Doc: "jump if the Boolean on top is true, and leave it there"},
	Add:                {Name: "Add", Pops: 2, Pushes: 1, Doc: "l + r"},
	Subtract:           {Name: "Subtract", Pops: 2, Pushes: 1, Doc: "l - r"},
	Multiply:           {Name: "Multiply", Pops: 2, Pushes: 1, Doc: "l * r"},
	Divide:             {Name: "Divide", Pops: 2, Pushes: 1, Doc: "l / r"},
	BitAnd:             {Name: "BitAnd", Pops: 2, Pushes: 1, Doc: "bitwise and, on 32 bits"},
	BitOr:              {Name: "BitOr", Pops: 2, Pushes: 1, Doc: "bitwise or"},
	BitXor:             {Name: "BitXor", Pops: 2, Pushes: 1, Doc: "bitwise exclusive or"},
	BitShiftLeft:       {Name: "BitShiftLeft", Pops: 2, Pushes: 1, Doc: "l << r"},
	BitShiftRight:      {Name: "BitShiftRight", Pops: 2, Pushes: 1, Doc: "l >> r, keeping the sign"},
	BitNot:             {Name: "BitNot", Pops: 1, Pushes: 1, Doc: "~n"},
	Modulo:             {Name: "Modulo", Pops: 2, Pushes: 1, Doc: "the remainder, with the sign of l"},
	Equals:             {Name: "Equals", Pops: 2, Pushes: 1, Doc: "l == r, looking inside arrays and hashes"},
	NotEquals:          {Name: "NotEquals", Pops: 2, Pushes: 1, Doc: "l != r"},
	LessThan:           {Name: "LessThan", Pops: 2, Pushes: 1, Doc: "l < r"},
	LessThanOrEqual:    {Name: "LessThanOrEqual", Pops: 2, Pushes: 1, Doc: "l <= r"},
	GreaterThan:        {Name: "GreaterThan", Pops: 2, Pushes: 1, Doc: "l > r"},
	GreaterThanOrEqual: {Name: "GreaterThanOrEqual", Pops: 2, Pushes: 1, Doc: "l >= r"},
	Negate:             {Name: "Negate", Pops: 1, Pushes: 1, Doc: "-n"},
	Not:                {Name: "Not", Pops: 1, Pushes: 1, Doc: "!b"},
	ConcatString:       {Name: "ConcatString", Pops: 2, Pushes: 1, Doc: "join the printed forms of two values"},
	Load:               {Name: "Load", Operands: operand(isa.Local), Pushes: 1, Doc: "push the variable in a slot"},
	Store:              {Name: "Store", Operands: operand(isa.Local), Pops: 1, Doc: "pop into the variable in a slot"},
	LoadBuiltIn:        {Name: "LoadBuiltIn", Operands: operand(isa.Builtin), Pushes: 1, Doc: "push a namespace"},
	Call:               {Name: "Call", Operands: operand(isa.Number), Pops: isa.Varies, Pushes: 1, Doc: "call the closure on top with the values under it, the first uppermost"},
	Return:             {Name: "Return", Pops: isa.Varies, Flow: isa.Stop, Doc: "return the newest value of this call, or null if there is none"},
	Array:              {Name: "Array", Operands: operand(isa.Number), Pops: isa.Varies, Pushes: 1, Doc: "make an array of so many values, the first uppermost"},
	Hash:               {Name: "Hash", Operands: operand(isa.Number), Pops: isa.Varies, Pushes: 1, Doc: "make a hash of so many keys and values, the last uppermost"},
	LoadIndex:          {Name: "LoadIndex", Pops: 2, Pushes: 1, Doc: "t[i]"},
	StoreIndex:         {Name: "StoreIndex", Pops: 3, Doc: "t[i] = v"},
}

func (op Opcode) String() string { return table[op].Name }

// A Dialect is one of the two forms of the file and its instruction set.
type Dialect struct {
	Name string
	Set  *isa.Set
	// Namespaces names the operands of LoadBuiltIn.
	Namespaces []string

	magic   string
	ops     [opcodeCount]*isa.Op
	opcodes []Opcode // by code
}

// The dialects: the current one, and that of the published specification.
var (
	Snek       = newDialect("snek", "SNEK", []string{"EventLoop", "File", "Http", "Net"}, JumpPeek)
	Headerless = newDialect("headerless", "", []string{"File", "Http", "Thread", "Net"}, JumpTrue, NotEquals)
)

// Threaded is what source is compiled to on its way to Headerless: the current
// dialect, and Thread. No file has it, and so it has no magic of its own.
var Threaded = &Dialect{Name: Snek.Name, Set: Snek.Set, Namespaces: append(slices.Clip(Snek.Namespaces), "Thread"), ops: Snek.ops, opcodes: Snek.opcodes}

func newDialect(name, magic string, lastNamespaces []string, absent ...Opcode) *Dialect {
	d := &Dialect{Name: name, magic: magic, Set: &isa.Set{Order: binary.LittleEndian}}
	d.Namespaces = append([]string{"Sys", "Math", "Number", "Object", "Range", "Regex", "Json", "Io", "String"}, lastNamespaces...)
	for opcode := range opcodeCount {
		if slices.Contains(absent, opcode) {
			continue
		}
		op := table[opcode]
		op.Code = byte(len(d.opcodes))
		if opcode == JumpFalse && magic == "" {
			op.Name = "JumpNot"
		}
		d.ops[opcode] = d.Set.Add(op)
		d.opcodes = append(d.opcodes, opcode)
	}
	return d
}

// DialectNamed returns the dialect with the given name, or nil.
func DialectNamed(name string) *Dialect {
	return seq.Find([]*Dialect{Snek, Headerless}, func(d *Dialect) bool { return d.Name == name })
}

// Op returns the row of d's table for an opcode, or nil if d lacks it.
func (d *Dialect) Op(opcode Opcode) *isa.Op { return d.ops[opcode] }

// Opcode returns what an instruction of d does.
func (d *Dialect) Opcode(in isa.Instr) Opcode { return d.opcodes[in.Op.Code] }
