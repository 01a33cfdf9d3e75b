// Package compile translates ZManLang to a StackVM-32 image.
//
// There are two passes over the checked tree. The planner propagates constants
// and gives each variable and object its place. The generator writes the code.
//
// The images use nothing but the standard opcodes and syscalls. They keep what
// they can in frame slots, since a store to linear memory may change any word
// there, and no optimiser can hold such a word in a register across one. The
// heap is never reused, so what it gives is zero. Address 0 holds a zero, so a
// variable whose declaration has not run reads as an empty string or array.
package compile

import (
	"cmp"
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/zvm/check"
	"github.com/whelkvm/whelk/internal/format/zvm/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

const (
	// DefaultMemory is the size of linear memory for a program that allocates. The
	// language frees nothing, and memory that is not touched costs nothing.
	DefaultMemory = 256 << 20
	// Any other program gets what it needs, in multiples of this.
	memoryUnit = 64 << 10
	wordSize   = 4
)

// Compile translates f for a linear memory of the given size, or of the default
// size if that is 0. It returns nil if it reports an error.
func Compile(f *source.File, asked int64, report *source.Report) *bytecode.Image {
	memory := cmp.Or(asked, DefaultMemory)
	info := check.File(syntax.Parse(f, report), report, nil)
	if report.Failed() {
		return nil
	}
	// No byte of source makes more than a word of data.
	layout := plan(info, memory-wordSize*int64(len(f.Text)+1))
	if int64(len(layout.data)) > memory {
		report.Errorf(f.Span(0, 0), source.LimitExceeded,
			"The variables and literals take %d bytes, and linear memory has only %d", len(layout.data), memory)
	}
	m := generate(layout, report)
	if report.Failed() {
		return nil
	}
	m.MemorySize = memory
	if asked == 0 && layout.allocations == 0 {
		m.MemorySize = int64(len(layout.data)+layout.reservedSize+memoryUnit-1) &^ (memoryUnit - 1)
	}
	return m
}

// A generator writes the functions, the top level, and the support routines that they call.
type generator struct {
	*isa.Emitter
	*layout
	report  *source.Report
	symbols bytecode.Symbols
	entries map[*check.Func]isa.Label
	support map[*supportRoutine]isa.Label

	frame *frame // of the current routine
}

func generate(l *layout, report *source.Report) *bytecode.Image {
	g := &generator{
		Emitter: isa.NewEmitter(bytecode.Set), layout: l, report: report,
		symbols: bytecode.Symbols{CodeLabels: map[int]string{}, DataLabels: map[int]string{},
			Functions: map[int]bytecode.Function{}, Traps: map[int]string{}},
		entries: map[*check.Func]isa.Label{}, support: map[*supportRoutine]isa.Label{},
	}
	g.Grow(l.instructions)
	for _, r := range l.routines[1:] {
		g.routine(r, g.functionBody)
	}
	entry := g.Offset()
	g.routine(l.routines[0], g.topLevel)
	g.link()

	for _, v := range l.Top.Locals {
		if address := l.addresses[v]; address != 0 {
			g.symbols.DataLabels[address] = v.Name
			g.symbols.Globals = append(g.symbols.Globals, bytecode.Variable{Name: v.Name, At: address, Type: v.Inferred})
		}
	}
	return &bytecode.Image{Code: g.Finish(), Entry: entry, Data: l.data, Symbols: g.symbols}
}

func (g *generator) routine(r *routine, body func(*routine)) {
	start := g.Offset()
	g.frame = newFrame(r)
	g.entries[r.Func] = g.Here()
	g.EmitAt(r.At, bytecode.Enter)
	body(r)
	if g.frame.size > math.MaxInt16 {
		g.report.Errorf(r.At, source.LimitExceeded, "%s needs %d words for its variables, and the limit is %d", r.Name, g.frame.size, math.MaxInt16)
	}
	g.SetArg(start, g.frame.size) // of the ENTER
	g.symbols.CodeLabels[start] = r.Name
	g.symbols.Functions[start] = bytecode.Function{Slots: g.slotSymbols(r), Params: len(r.Params), Result: r.Result.Inferred}
}

// slotSymbols describes the frame of r for the debugger, and for calls from Go.
func (g *generator) slotSymbols(r *routine) (named []bytecode.Variable) {
	for i, v := range slices.Concat(r.Params, r.Locals) {
		if g.addresses[v] == 0 {
			named = append(named, bytecode.Variable{Name: v.Name, At: g.frame.slots[v], Type: v.Inferred, Sized: i < len(r.Params) && passesLength(r.Func, i)})
		}
	}
	return named
}

func (g *generator) functionBody(r *routine) {
	for _, v := range r.cachedGlobals() {
		g.push(g.addresses[v])
		g.Emit(bytecode.Load32)
		g.storeSlot(v)
	}
	if s, isExpression := r.Body.(*ast.Return); isExpression {
		g.returnValue(g.Place(s.Value), s.Value)
		return
	}
	g.statement(r.Body)
	if _, returns := lastStatement(r.Body).(*ast.Return); !returns {
		g.push(0)
		g.Emit(bytecode.Ret, g.frame.args)
	}
}

// topLevel first takes the reserved arrays from the heap, which is still empty
// and so gives the address that the planner assumed, and writes their lengths.
func (g *generator) topLevel(r *routine) {
	if g.reservedSize > 0 {
		g.push(g.reservedSize)
		g.Emit(bytecode.Syscall, bytecode.SysHeapAlloc)
		g.Emit(bytecode.Pop)
	}
	for _, o := range g.reserved {
		g.push(o.address)
		g.push(o.length)
		g.Emit(bytecode.Store32)
	}
	g.statement(r.Body)
	g.Emit(bytecode.Halt)
}
