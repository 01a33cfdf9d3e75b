package compile

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/zvm/check"
	"github.com/whelkvm/whelk/internal/format/zvm/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// mostPieces bounds how many parts of a concatenation are printed one by one.
const mostPieces = 64

// statement emits s, which leaves the stack as it found it. Its instructions
// point at all of it but its body or its semicolon.
func (g *generator) statement(s ast.Stmt) {
	switch s := s.(type) {
	case *ast.Block:
		for _, inner := range s.Stmts {
			g.statement(inner)
		}
	case *ast.Let:
		g.At = ast.Keyword(s).To(s.Value.Span())
		g.assign(g.Variables[s.Name.ID()], func() { g.expr(s.Value) })
	case *ast.ExprStmt:
		g.At = s.X.Span()
		g.effects(s.X)
	case *syntax.Print:
		g.output(s)
	case *ast.Return:
		g.returnValue(ast.Keyword(s), s.Value)
	case *ast.If:
		g.ifElse(s.Arms[0], s.Else)
	case *ast.Loop:
		g.At = s.Head
		test, end := g.Here(), g.NewLabel()
		g.branch(s.Cond, false, end)
		g.statement(s.Body)
		g.JumpAt(s.Head, bytecode.Jmp, test)
		g.Bind(end)
	case *syntax.Foreach:
		g.foreach(s)
	}
}

// lastStatement looks through blocks for the last statement of s. It returns nil if there is none.
func lastStatement(s ast.Stmt) ast.Stmt {
	block, isBlock := s.(*ast.Block)
	if !isBlock {
		return s
	}
	for _, inner := range slices.Backward(block.Stmts) {
		if last := lastStatement(inner); last != nil {
			return last
		}
	}
	return nil
}

func (g *generator) returnValue(start source.Span, value ast.Expr) {
	g.At = start.To(value.Span())
	g.expr(value)
	g.Emit(bytecode.Ret, g.frame.args)
}

// effects evaluates e and leaves nothing on the stack.
func (g *generator) effects(e ast.Expr) {
	assign, isAssign := e.(*ast.Assign)
	if !isAssign {
		g.expr(e)
		g.Emit(bytecode.Pop)
	} else if element, isElement := ast.Unparen(assign.Target).(*ast.Index); isElement {
		g.elementAddress(element, assign.Value)
		g.Emit(bytecode.Swap)
		g.Emit(bytecode.StoreOff, wordSize)
	} else {
		g.assign(g.variable(assign.Target), func() { g.expr(assign.Value) })
	}
}

// assign stores in v the word that value pushes. A cached global has both a
// slot and an address, and is written through to memory.
func (g *generator) assign(v *check.Variable, value func()) {
	_, inFrame := g.frame.slots[v]
	address := g.addresses[v]
	if address != 0 {
		g.push(address)
	}
	value()
	if inFrame && address != 0 {
		g.Emit(bytecode.Dup)
	}
	if inFrame {
		g.storeSlot(v)
	}
	if address != 0 {
		g.Emit(bytecode.Store32)
	}
}

// storeSlot pops a word into the slot of v, and keeps its length beside it if that is wanted.
func (g *generator) storeSlot(v *check.Variable) {
	if slot, cached := g.frame.lengths[v]; cached {
		g.emit(bytecode.Dup, bytecode.Load32)
		g.Emit(bytecode.StFP, slot)
	}
	g.Emit(bytecode.StFP, g.frame.slots[v])
}

func (g *generator) ifElse(arm *ast.Arm, otherwise ast.Stmt) {
	g.At = arm.Head
	next := g.NewLabel()
	g.branch(arm.Cond, false, next)
	g.statement(arm.Body)
	if lastStatement(otherwise) == nil {
		g.Bind(next)
		return
	}
	end := g.NewLabel()
	g.EmitTo(bytecode.Jmp, end)
	g.Bind(next)
	g.statement(otherwise)
	g.Bind(end)
}

func (g *generator) foreach(s *syntax.Foreach) {
	g.At = s.Head
	array, count, index := g.frame.take(), g.frame.take(), g.frame.take()
	g.expr(s.Array)
	g.emit(bytecode.Dup, bytecode.Load32)
	g.Emit(bytecode.StFP, count)
	g.Emit(bytecode.StFP, array)
	g.push(0)
	g.Emit(bytecode.StFP, index)

	test, end := g.Here(), g.NewLabel()
	g.Emit(bytecode.LdFP, index)
	g.Emit(bytecode.LdFP, count)
	g.Emit(bytecode.Lt)
	g.EmitTo(bytecode.Jz, end)
	g.assign(g.Variables[s.Element.ID()], func() {
		g.Emit(bytecode.LdFP, array)
		g.Emit(bytecode.LdFP, index)
		g.scale()
		g.Emit(bytecode.Add)
		g.Emit(bytecode.LoadOff, wordSize)
	})
	g.statement(s.Body)
	g.EmitAt(s.Head, bytecode.LdFP, index)
	g.Emit(bytecode.Inc)
	g.Emit(bytecode.StFP, index)
	g.EmitTo(bytecode.Jmp, test)
	g.Bind(end)
	g.frame.release(3)
}

// output prints without allocating. It takes a concatenation apart, and works
// out every piece before it prints the first, since a piece may print or trap.
func (g *generator) output(s *syntax.Print) {
	g.At = s.Name.At.To(s.Value.At)
	pieces := g.pieces(s.Value)
	slots, mark := make([]int, len(pieces)), g.frame.used
	for i, piece := range pieces {
		if len(pieces) > 1 && !g.value(piece).known {
			g.expr(piece)
			slots[i] = g.frame.take()
			g.Emit(bytecode.StFP, slots[i])
		}
	}
	for i, piece := range pieces {
		switch v := g.value(piece); {
		case v.isAddress() && g.Types[piece.ID()] == bytecode.String:
			g.push(v.object.address + wordSize)
			g.push(v.object.length)
			g.Emit(bytecode.Syscall, bytecode.SysWrite)
			continue
		case len(pieces) > 1 && !v.known:
			g.Emit(bytecode.LdFP, slots[i])
		default:
			g.expr(piece)
		}
		g.print(g.Types[piece.ID()])
	}
	g.frame.release(g.frame.used - mark)
	if s.Name.Text() == "println" {
		g.push('\n')
		g.Emit(bytecode.Syscall, bytecode.SysPutChar)
	}
}

// pieces returns values that print as e does.
func (g *generator) pieces(e ast.Expr) (pieces []ast.Expr) {
	for rest := []ast.Expr{e}; len(rest) > 0; {
		e, rest = ast.Unparen(rest[len(rest)-1]), rest[:len(rest)-1]
		if join, isBinary := e.(*ast.Binary); isBinary && g.joins(join) && len(pieces)+len(rest) < mostPieces {
			rest = append(rest, join.Y, join.X)
		} else if call, isCall := e.(*ast.Call); isCall && g.builtin(call) == "text" {
			pieces = append(pieces, ast.Unparen(call.Args[0]))
		} else {
			pieces = append(pieces, e)
		}
	}
	return pieces
}

// print pops a value and prints it.
func (g *generator) print(t bytecode.Type) {
	switch t {
	case bytecode.Int:
		g.Emit(bytecode.Syscall, bytecode.SysPrintI32)
	case bytecode.String:
		g.Emit(bytecode.Dup)
		g.Emit(bytecode.AddI, wordSize)
		g.emit(bytecode.Swap, bytecode.Load32)
		g.Emit(bytecode.Syscall, bytecode.SysWrite)
	default:
		g.push(int(truth(t == bytecode.StringArray)))
		g.callSupport(printArray)
		g.Emit(bytecode.Pop)
	}
}
