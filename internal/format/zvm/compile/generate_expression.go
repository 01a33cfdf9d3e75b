package compile

import (
	"math"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
)

// trapCode is the operand of every TRAP in compiled code.
const trapCode = 1

// emit appends instructions that have no operands.
func (g *generator) emit(ops ...*isa.Op) {
	for _, op := range ops {
		g.Emit(op)
	}
}

// push appends a PUSHI of the low 32 bits of n.
func (g *generator) push(n int) { g.Emit(bytecode.PushI, int(int32(n))) }

// scale turns an index into a count of bytes.
func (g *generator) scale() {
	g.push(2)
	g.Emit(bytecode.Shl)
}

// require pops a word and traps if it is zero.
func (g *generator) require(fault string) {
	fine := g.NewLabel()
	g.EmitTo(bytecode.Jnz, fine)
	g.symbols.Traps[g.Offset()] = fault
	g.Emit(bytecode.Trap, trapCode)
	g.Bind(fine)
}

func (g *generator) expression(e *expr) {
	outer := g.At
	g.At = e.at
	switch e.kind {
	case constant, reference:
		g.push(e.word())
	case read:
		g.read(e.variable)
	case negation, both, either:
		g.truthValue(e)
	case length:
		g.length(e.args[0])
	case element:
		g.elementAddress(e, nil)
		g.Emit(bytecode.LoadOff, wordSize)
	case array:
		g.array(e)
	default:
		g.application(e)
	}
	g.At = outer
}

// application evaluates the arguments of e in order, and then applies it.
func (g *generator) application(e *expr) {
	for i, arg := range e.args {
		g.expression(arg)
		switch {
		case e.kind != call || !e.callee.passesLength(i):
		case isSteady(arg):
			g.length(arg)
		default:
			g.emit(bytecode.Dup, bytecode.Load32)
		}
	}
	switch e.kind {
	case operate:
		g.Emit(e.op)
	case syscall:
		g.Emit(bytecode.Syscall, int(e.value))
	case call:
		g.EmitTo(bytecode.Call, g.entries[e.callee])
	case zeros:
		g.zeros()
	case concat:
		g.callSupport(joinStrings)
	case input:
		g.callSupport(readLine)
	}
}

func (g *generator) read(v *variable) {
	if slot, held := g.frame.slots[v]; held {
		g.Emit(bytecode.LdFP, slot)
		return
	}
	g.push(v.address)
	g.Emit(bytecode.Load32)
}

// branch jumps to a label if the truth of e is as given, and otherwise goes on.
func (g *generator) branch(e *expr, when bool, to isa.Label) {
	switch {
	case e.kind == constant:
		if (e.value != 0) == when {
			g.EmitTo(bytecode.Jmp, to)
		}
	case e.kind == negation:
		g.branch(e.args[0], !when, to)
	case e.kind == both && !when, e.kind == either && when:
		g.branch(e.args[0], when, to)
		g.branch(e.args[1], when, to)
	case e.kind == both, e.kind == either:
		decided := g.NewLabel()
		g.branch(e.args[0], !when, decided)
		g.branch(e.args[1], when, to)
		g.Bind(decided)
	case when:
		g.expression(e)
		g.EmitTo(bytecode.Jnz, to)
	default:
		g.expression(e)
		g.EmitTo(bytecode.Jz, to)
	}
}

// truthValue pushes a logical operation's result, 0 or 1.
func (g *generator) truthValue(e *expr) {
	if e.kind == negation {
		g.expression(e.args[0])
		g.push(0)
		g.Emit(bytecode.Eq)
		return
	}
	no, end := g.NewLabel(), g.NewLabel()
	g.branch(e, false, no)
	g.push(1)
	g.EmitTo(bytecode.Jmp, end)
	g.Bind(no)
	g.push(0)
	g.Bind(end)
}

// isSteady reports whether e has no effect, and a value that no other expression can change.
func isSteady(e *expr) bool {
	return e.kind == reference || e.kind == read && !e.variable.volatile
}

func (g *generator) length(list *expr) {
	if n, known := knownLength(list); known && isSteady(list) {
		g.push(n)
	} else if slot, measured := g.frame.lengths[list.variable]; measured && list.kind == read {
		g.Emit(bytecode.LdFP, slot)
	} else {
		g.expression(list)
		g.Emit(bytecode.Load32)
	}
}

// elementAddress pushes the address of the word before element e. A value to be
// stored is evaluated before the index is checked, and left under the address.
func (g *generator) elementAddress(e, value *expr) {
	list, steady := e.args[0], isSteady(e.args[0])
	if !steady {
		g.expression(list)
	}
	g.expression(e.args[1])
	if value != nil {
		g.expression(value)
		if steady {
			g.emit(bytecode.Swap)
		} else {
			g.emit(bytecode.Rot, bytecode.Rot)
		}
	}
	g.At = e.at
	if steady {
		g.Emit(bytecode.Dup)
		g.unsigned()
		g.length(list)
	} else {
		g.Emit(bytecode.Dup2)
		g.unsigned()
		g.emit(bytecode.Swap, bytecode.Load32)
	}
	g.unsigned()
	g.Emit(bytecode.Lt)
	g.require("index out of range")
	g.scale()
	if steady {
		g.expression(list)
	}
	g.Emit(bytecode.Add)
}

// unsigned flips the top bit of a word, so that a signed comparison orders such
// words as unsigned ones: one test then checks both ends of a range.
func (g *generator) unsigned() {
	g.push(math.MinInt32)
	g.Emit(bytecode.Xor)
}

// zeros replaces a length by a new array.
func (g *generator) zeros() {
	g.Emit(bytecode.Dup)
	g.push(0)
	g.Emit(bytecode.Ge)
	g.require("negative array length")
	g.Emit(bytecode.Dup)
	g.push(longestArray)
	g.Emit(bytecode.Le)
	g.require("array too long for linear memory")
	g.emit(bytecode.Dup, bytecode.Inc)
	g.scale()
	g.Emit(bytecode.Syscall, bytecode.SysHeapAlloc)
	g.emit(bytecode.Dup, bytecode.Rot, bytecode.Store32)
}

func (g *generator) array(e *expr) {
	size := wordSize * (1 + len(e.args))
	g.push(size)
	g.Emit(bytecode.Syscall, bytecode.SysHeapAlloc)
	g.Emit(bytecode.Dup)
	if e.object != nil {
		g.push(e.object.address)
		g.push(size)
		g.Emit(bytecode.MemCpy)
		return
	}
	g.push(len(e.args))
	g.Emit(bytecode.Store32)
	for i, each := range e.args {
		offset := wordSize * (1 + i)
		g.Emit(bytecode.Dup)
		if offset > math.MaxInt16 {
			g.push(offset)
			g.Emit(bytecode.Add)
			offset = 0
		}
		g.expression(each)
		g.Emit(bytecode.StoreOff, offset)
	}
}
