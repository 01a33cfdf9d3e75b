// Package isa describes instruction sets, and holds code in any of them.
//
// A format declares each opcode once, in a Set. That table drives decoding,
// encoding, emitting with labels, listing and assembling. Decoded operands are
// exactly the numbers in the file, jumps included, so Encode undoes Decode.
// Operands in memory are wider than those in files: code that is too big for
// its format fails in Encode, with an error that names the limit.
package isa

import (
	"encoding/binary"
	"strings"

	"github.com/whelkvm/whelk/internal/seq"
)

// A Role says what an operand refers to.
type Role uint8

// The operand roles.
const (
	Number Role = iota // stands for itself
	Constant
	Local
	Global
	Function
	Builtin
	Symbol
	Target    // a place in the same code; see Set.Jumps
	Padding   // ignored by the machine, and listed only when it is not zero
	NoOperand // what Op.Role gives for an op that has none
)

var roleNames = [...]string{"number", "constant", "local", "global", "function", "builtin", "symbol", "target", "padding", "none"}

func (r Role) String() string { return roleNames[r] }

// An Operand is a field that follows an opcode.
type Operand struct {
	Role   Role
	Size   int // in bytes
	Signed bool
}

// Range returns the least and the greatest value that o can hold.
func (o Operand) Range() (lo, hi int64) {
	if o.Signed {
		return -1 << (8*o.Size - 1), 1<<(8*o.Size-1) - 1
	}
	return 0, 1<<(8*o.Size) - 1
}

// A Flow says where control goes after an instruction.
type Flow uint8

// The kinds of control flow.
const (
	Next   Flow = iota // on to the next instruction, perhaps by way of a call
	Branch             // to its target or the next instruction
	Jump               // to its target
	Stop               // nowhere in this code: a return, halt or trap
)

// Varies is the stack effect of an instruction that depends on its operands.
const Varies = -1

// An Op is one row of an opcode table.
type Op struct {
	Code         byte
	Name         string
	Operands     []Operand // at most two
	Pops, Pushes int
	Flow         Flow
	Doc          string // one line, for the manual
}

// Role returns the role of the first operand.
func (op *Op) Role() Role {
	if len(op.Operands) == 0 {
		return NoOperand
	}
	return op.Operands[0].Role
}

// Jumps reports whether control may go to the op's target, and stay there.
func (op *Op) Jumps() bool { return op.Flow == Jump || op.Flow == Branch }

// FallsThrough reports whether control may go on to the next instruction.
func (op *Op) FallsThrough() bool { return op.Flow == Next || op.Flow == Branch }

// Size returns the number of bytes in an instruction.
func (op *Op) Size() int {
	size := 1
	for _, o := range op.Operands {
		size += o.Size
	}
	return size
}

// A JumpBase says what a Target operand counts from.
type JumpBase uint8

// The ways to count a jump.
const (
	FromStart JumpBase = iota // the start of the code
	FromSelf                  // the jump itself
	FromNext                  // the instruction after the jump
)

// A Set is an instruction set.
type Set struct {
	Order binary.ByteOrder
	Jumps JumpBase
	// JumpUnit is the number of bytes that a Target operand counts in; 0 means 1.
	JumpUnit int
	Ops      []*Op
	// Choose picks among ops that share a code, for the instruction at the
	// given offset. It may be nil, or return nil for the first in Ops.
	Choose func(code []byte, offset int) *Op
}

// Add declares an op, and returns it.
func (s *Set) Add(op Op) *Op {
	s.Ops = append(s.Ops, &op)
	return &op
}

// Declare is Add for a table that gives every column of every op.
func (s *Set) Declare(code byte, name string, operands []Operand, pops, pushes int, flow Flow, doc string) *Op {
	return s.Add(Op{code, name, operands, pops, pushes, flow, doc})
}

// Named returns the op with the given name, in any letter case, or nil.
func (s *Set) Named(name string) *Op {
	return seq.Find(s.Ops, func(op *Op) bool { return strings.EqualFold(op.Name, name) })
}

// Target returns the byte offset that the first operand of in refers to.
func (s *Set) Target(in Instr) int {
	return s.jumpOrigin(in) + int(in.Args[0])*max(s.JumpUnit, 1)
}

// Aim sets the first operand of in to refer to the given byte offset.
func (s *Set) Aim(in *Instr, target int) {
	in.Args[0] = int64((target - s.jumpOrigin(*in)) / max(s.JumpUnit, 1))
}

func (s *Set) jumpOrigin(in Instr) int {
	switch s.Jumps {
	case FromSelf:
		return in.Offset
	case FromNext:
		return in.End()
	}
	return 0
}
