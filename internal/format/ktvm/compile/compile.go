// Package compile translates a .lang program to a ktvm module.
//
// The words are those of the original compiler wherever that one is right:
// nothing is folded or dropped, pools fill in the order of emission, and each
// declaration takes the next slot. Optimising is the engine's job.
package compile

import (
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/ktvm/check"
	"github.com/whelkvm/whelk/internal/format/ktvm/syntax"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// A compiler holds what the functions of a program share.
type compiler struct {
	*check.Info
	// funcs has those of the file, and then each external one when it is first called.
	funcs  seq.Pool[*bytecode.Func]
	cancel cancel.Token
	ints   seq.Pool[int64]
	floats seq.Pool[float64] // no literal is NaN or -0, so == tells them apart
}

// Compile translates a source file, in which the externals may be called as if
// it declared them. It returns nil if it reports an error.
func Compile(file *source.File, externals []*bytecode.Func, report *source.Report) *bytecode.Module {
	c := &compiler{Info: check.File(syntax.Parse(file, report), externals, report, nil), cancel: report.Cancel}
	if report.Failed() {
		return nil
	}
	for _, f := range c.Funcs {
		c.funcs.Index(f.Heading)
	}
	for _, f := range c.Funcs {
		f.Heading.Variables = slices.Grow(f.Heading.Variables, f.Variables)
		c.function(f.Heading, f.Tree)
	}
	return &bytecode.Module{Ints: c.ints.Values, Floats: c.floats.Values, Funcs: c.funcs.Values,
		Entry: c.funcs.Index(c.Main.Heading), Origin: bytecode.Compiled, Source: file.Name}
}

// A body is the compilation of one function.
type body struct {
	*compiler
	*isa.Emitter
	fn *bytecode.Func // its Variables are in the order of check.Variable.Index
	// landing is the offset that the latest forward jump leads to.
	landing int
	visible []int // indices of the variables whose scopes are open
}

func (c *compiler) function(f *bytecode.Func, tree *ast.Func) {
	b := &body{compiler: c, fn: f, Emitter: isa.NewEmitter(bytecode.Set)}
	b.Grow(tree.Exprs) // a block counts as one, which pays for its jump
	f.End = ast.Closer(tree)
	b.scoped(func() {
		for _, p := range tree.Params {
			b.bind(p.Name, b.newSlot())
		}
		b.statement(tree.Body)
		if f.Result == bytecode.Void && !b.endsInReturn() {
			b.EmitAt(f.End, bytecode.ReturnVoid)
		}
	})
	f.Code = b.Finish()
}

// land places a label that an earlier instruction jumps to.
func (b *body) land(l isa.Label) {
	b.Bind(l)
	b.landing = b.Offset()
}

func (b *body) endsInReturn() bool {
	last := b.Last()
	return last == bytecode.Return || last == bytecode.ReturnVoid
}

// continues reports whether control may arrive at the next instruction.
func (b *body) continues() bool { return !b.endsInReturn() || b.landing == b.Offset() }

// scoped runs compile, and tells the debugger that the variables which it binds end with its code.
func (b *body) scoped(compile func()) {
	outer := len(b.visible)
	compile()
	for _, i := range b.visible[outer:] {
		b.fn.Variables[i].End = b.Offset()
	}
	b.visible = b.visible[:outer]
}

func (b *body) newSlot() int {
	b.fn.Slots++
	return b.fn.Slots - 1
}

// bind puts the variable that name declares in a slot, from the next instruction on.
func (b *body) bind(name *ast.Name, slot int) {
	b.visible = append(b.visible, len(b.fn.Variables))
	b.fn.Variables = append(b.fn.Variables, bytecode.Variable{Name: name.Text(), Slot: slot, Start: b.Offset()})
}

// slot returns where the variable that a name stands for is kept.
func (b *body) slot(name *ast.Name) int { return b.fn.Variables[b.Variables[name.ID()].Index].Slot }
