package compile

import (
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/ktvm/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scope"
)

// A body is the compilation of one function, or of the top-level statements.
type body struct {
	*compiler
	fn   *bytecode.Func // nil at the top level
	code *isa.Emitter
	// landing is the offset that the latest forward jump leads to.
	landing int

	scopes    scope.Table[variable]
	slots     int
	variables []bytecode.Variable
	visible   []int // indices in variables of those whose scopes are open

	operators []*syntax.Binary // a stack of those that await their right operands
}

type variable struct {
	slot     int
	typ      bytecode.Type
	declared source.Span
}

func (c *compiler) newBody(f *bytecode.Func) *body {
	return &body{compiler: c, fn: f, code: isa.NewEmitter(bytecode.Set)}
}

// define compiles the body of a function.
func (c *compiler) define(f *bytecode.Func, decl *syntax.Func) {
	b := c.newBody(f)
	b.code.Grow(2*decl.Atoms + 1) // each is pushed once, and popped once
	b.scoped(func() {
		for i, p := range decl.Params {
			b.bind(p.Name, b.newSlot(), f.Params[i].Type)
		}
		b.statement(decl.Body)
		if f.Result == bytecode.Void && !b.endsInReturn() {
			b.emit(decl.Body.Close, bytecode.ReturnVoid)
		}
	})
	f.Slots, f.Code, f.End, f.Variables = b.slots, b.code.Finish(), decl.Body.Close, b.variables
}

func (b *body) emit(at source.Span, op *isa.Op, args ...int) {
	b.code.At = at
	b.code.Emit(op, args...)
}

func (b *body) jump(at source.Span, op *isa.Op, to isa.Label) {
	b.code.At = at
	b.code.EmitTo(op, to)
}

// land places a label that an earlier instruction jumps to.
func (b *body) land(l isa.Label) {
	b.code.Bind(l)
	b.landing = b.code.Offset()
}

func (b *body) endsInReturn() bool {
	last := b.code.Last()
	return last == bytecode.Return || last == bytecode.ReturnVoid
}

// continues reports whether control may arrive at the next instruction.
func (b *body) continues() bool { return !b.endsInReturn() || b.landing == b.code.Offset() }

// scoped runs compile in a new scope.
func (b *body) scoped(compile func()) {
	outer := len(b.visible)
	b.scopes.Open()
	compile()
	b.scopes.Close()
	for _, i := range b.visible[outer:] {
		b.variables[i].End = b.code.Offset()
	}
	b.visible = b.visible[:outer]
}

func (b *body) newSlot() int {
	b.slots++
	return b.slots - 1
}

// bind makes name mean a slot from the next instruction to the end of the scope.
func (b *body) bind(name syntax.Name, slot int, typ bytecode.Type) {
	if first, clash := b.scopes.Declare(name.Text(), variable{slot, typ, name.At}); clash {
		b.report.Errorf(name.At, source.RedeclaredVariable, "%s is declared twice in one scope", name.Text()).
			WithNote(first.declared, "first declared here")
	}
	b.visible = append(b.visible, len(b.variables))
	b.variables = append(b.variables, bytecode.Variable{Name: name.Text(), Slot: slot, Start: b.code.Offset()})
}

func (b *body) lookup(name *syntax.Name) variable {
	text := name.Text()
	if v, found := b.scopes.Lookup(text); found {
		return v
	}
	d := b.report.Errorf(name.At, source.UnknownVariable, "Unknown variable: %s", text)
	switch loose, isLoose := b.loose.Lookup(text); {
	case isLoose:
		d.WithHint("there are no globals: pass the value as an argument").
			WithNote(loose.declared, "functions cannot see this top-level variable")
	case b.callees[text] != nil:
		d.WithHint("a function is not a value; to call it, write %s(...)", text)
	case text == "break" || text == "continue":
		d.WithHint("the language has no %s: use the loop's condition, an if or a return", text)
	default:
		d.Suggest(text, b.scopes.Names())
	}
	return variable{typ: unknown}
}
