package compile

import (
	"math"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/zvm/check"
	"github.com/whelkvm/whelk/internal/format/zvm/syntax"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// trapCode is the operand of every TRAP in compiled code.
const trapCode = 1

// operators gives the opcodes of the infix operators on words. For "!=" it is that of its opposite.
var operators = map[string]*isa.Op{
	"+": bytecode.Add, "-": bytecode.Sub, "*": bytecode.Mul, "/": bytecode.DivS, "%": bytecode.ModS,
	"=": bytecode.Eq, "!=": bytecode.Eq, "<": bytecode.Lt, "<=": bytecode.Le, ">": bytecode.Gt, ">=": bytecode.Ge,
}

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

// at runs emit with its instructions pointing at e.
func (g *generator) at(e ast.Expr, emit func()) {
	outer := g.At
	g.At = g.Place(e)
	emit()
	g.At = outer
}

// expr pushes the value of e.
func (g *generator) expr(e ast.Expr) {
	g.report.Cancel.Check()
	g.at(e, func() {
		if v := g.value(e); v.known {
			g.push(v.word())
		} else {
			g.compute(ast.Unparen(e))
		}
	})
}

func (g *generator) compute(e ast.Expr) {
	switch e := e.(type) {
	case *ast.Name:
		g.load(g.variable(e))
	case *ast.Unary:
		g.expr(e.X)
		if e.Op == "-" {
			g.Emit(bytecode.Neg)
		} else {
			g.not()
		}
	case *ast.Binary:
		g.binary(e)
		if e.Op == "!=" {
			g.not()
		}
	case *ast.Call:
		g.call(e)
	case *ast.Index:
		g.elementAddress(e, nil)
		g.Emit(bytecode.LoadOff, wordSize)
	case *syntax.NewArray:
		g.expr(e.Length)
		g.zeros()
	case *ast.Array:
		g.array(e)
	}
}

func (g *generator) not() {
	g.push(0)
	g.Emit(bytecode.Eq)
}

func (g *generator) load(v *check.Variable) {
	if slot, inFrame := g.frame.slots[v]; inFrame {
		g.Emit(bytecode.LdFP, slot)
		return
	}
	g.push(g.addresses[v])
	g.Emit(bytecode.Load32)
}

// binary pushes the value of e, but its opposite for "!=".
func (g *generator) binary(e *ast.Binary) {
	if operators[e.Op] == nil {
		no, end := g.NewLabel(), g.NewLabel()
		g.branch(e, false, no)
		g.push(1)
		g.EmitTo(bytecode.Jmp, end)
		g.Bind(no)
		g.push(0)
		g.Bind(end)
		return
	}
	g.expr(e.X)
	g.expr(e.Y)
	if g.joins(e) {
		g.callSupport(joinStrings)
	} else {
		g.Emit(operators[e.Op])
	}
}

func (g *generator) call(e *ast.Call) {
	f := g.Callees[e]
	if g.builtin(e) == "length" {
		g.length(e.Args[0])
		return
	}
	for i, arg := range e.Args {
		g.expr(arg)
		switch {
		case !passesLength(f, i):
		case g.isStable(arg):
			g.length(arg)
		default:
			g.emit(bytecode.Dup, bytecode.Load32)
		}
	}
	switch g.builtin(e) {
	case "text":
		g.Emit(bytecode.Syscall, bytecode.SysTextI32)
	case "number":
		g.Emit(bytecode.Syscall, bytecode.SysNumber)
	case "input":
		g.callSupport(readLine)
	default:
		g.EmitTo(bytecode.Call, g.entries[f])
	}
}

// branch jumps to a label if the truth of e is as given, and otherwise goes on.
func (g *generator) branch(e ast.Expr, when bool, to isa.Label) {
	unary, _ := ast.Unparen(e).(*ast.Unary)
	binary, _ := ast.Unparen(e).(*ast.Binary)
	switch v := g.value(e); {
	case v.known:
		if (v.number != 0) == when {
			g.EmitTo(bytecode.Jmp, to)
		}
	case unary != nil && unary.Op != "-":
		g.branch(unary.X, !when, to)
	case binary != nil && operators[binary.Op] == nil:
		isa.ShortCircuit(g.Emitter, binary.X, binary.Y, binary.Op == "or", when, to, g.branch)
	case binary != nil && binary.Op == "!=":
		g.at(e, func() { g.binary(binary) })
		g.EmitTo(jumpIf[!when], to)
	default:
		g.expr(e)
		g.EmitTo(jumpIf[when], to)
	}
}

// jumpIf gives the instruction that jumps on each truth value.
var jumpIf = map[bool]*isa.Op{true: bytecode.Jnz, false: bytecode.Jz}

// isStable reports whether e has no effect, and a value that no other expression can change.
func (g *generator) isStable(e ast.Expr) bool {
	v := g.variable(e)
	return g.value(e).known || v != nil && !v.Volatile
}

func (g *generator) length(e ast.Expr) {
	if n, known := g.knownLength(e); known && g.isStable(e) {
		g.push(n)
	} else if slot, cached := g.frame.lengths[g.variable(e)]; cached {
		g.Emit(bytecode.LdFP, slot)
	} else {
		g.expr(e)
		g.Emit(bytecode.Load32)
	}
}

// elementAddress pushes the address of the word before element e. A value to be
// stored is evaluated before the index is checked, and left under the address.
func (g *generator) elementAddress(e *ast.Index, value ast.Expr) {
	// A stable array can be fetched when it is needed; any other waits on the stack.
	stable := g.isStable(e.X)
	if !stable {
		g.expr(e.X)
	}
	g.expr(e.Index)
	if value != nil {
		g.expr(value)
		if stable {
			g.emit(bytecode.Swap)
		} else {
			g.emit(bytecode.Rot, bytecode.Rot)
		}
	}
	g.At = e.At
	if stable {
		g.Emit(bytecode.Dup)
		g.unsigned()
		g.length(e.X)
	} else {
		g.Emit(bytecode.Dup2)
		g.unsigned()
		g.emit(bytecode.Swap, bytecode.Load32)
	}
	g.unsigned()
	g.Emit(bytecode.Lt)
	g.require("index out of range")
	g.scale()
	if stable {
		g.expr(e.X)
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

func (g *generator) array(e *ast.Array) {
	size := wordSize * (1 + len(e.Elems))
	g.push(size)
	g.Emit(bytecode.Syscall, bytecode.SysHeapAlloc)
	g.Emit(bytecode.Dup)
	if template := g.value(e).object; template != nil {
		g.push(template.address)
		g.push(size)
		g.Emit(bytecode.MemCpy)
		return
	}
	g.push(len(e.Elems))
	g.Emit(bytecode.Store32)
	for i, each := range e.Elems {
		offset := wordSize * (1 + i)
		g.Emit(bytecode.Dup)
		if offset > math.MaxInt16 { // too far for the operand of STORE_OFF
			g.push(offset)
			g.Emit(bytecode.Add)
			offset = 0
		}
		g.expr(each)
		g.Emit(bytecode.StoreOff, offset)
	}
}
