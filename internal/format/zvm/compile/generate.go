package compile

import (
	"math"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/source"
)

// mostPieces bounds how many parts of a concatenation are printed one by one.
const mostPieces = 64

// A generator writes the functions, the top level, and the support routines that they call.
type generator struct {
	*isa.Emitter
	report  *source.Report
	symbols bytecode.Symbols
	entries map[*routine]isa.Label
	support map[*supportRoutine]isa.Label
	// frameSizes holds the operand of each ENTER, by offset.
	frameSizes map[int]int

	current *routine
	frame   *frame
}

func generate(prog *program, l *layout, report *source.Report) *bytecode.Image {
	g := &generator{
		Emitter: isa.NewEmitter(bytecode.Set), report: report,
		symbols: bytecode.Symbols{CodeLabels: map[int]string{}, DataLabels: map[int]string{},
			Functions: map[int]bytecode.Function{}, Traps: map[int]string{}},
		entries: map[*routine]isa.Label{}, support: map[*supportRoutine]isa.Label{}, frameSizes: map[int]int{},
	}
	g.Grow(prog.size)
	for _, r := range prog.functions {
		g.routine(r, g.functionBody)
	}
	entry := g.Offset()
	g.routine(prog.top, func() { g.topLevel(l) })
	g.link()

	code := g.Finish()
	for offset, size := range g.frameSizes {
		i, _ := code.Index(offset)
		code.Instrs[i].Args[0] = int64(size)
	}
	for _, v := range prog.top.locals {
		if v.address != 0 {
			g.symbols.DataLabels[v.address] = v.name
			g.symbols.Globals = append(g.symbols.Globals, bytecode.Variable{Name: v.name, At: v.address, Type: v.typ})
		}
	}
	return &bytecode.Image{Code: code, Entry: entry, Data: l.data, Symbols: g.symbols}
}

func (g *generator) routine(r *routine, body func()) {
	start := g.Offset()
	g.current, g.frame, g.At = r, newFrame(r), r.at
	g.entries[r] = g.Here()
	g.Emit(bytecode.Enter)
	body()
	if g.frame.size > math.MaxInt16 {
		g.report.Errorf(r.at, source.LimitExceeded, "%s needs %d words for its variables, and the limit is %d", r.name, g.frame.size, math.MaxInt16)
	}
	g.frameSizes[start] = g.frame.size
	g.symbols.CodeLabels[start] = r.name
	g.symbols.Functions[start] = bytecode.Function{Slots: g.frame.variables(r), Params: len(r.params), Result: r.result.typ}
}

func (g *generator) functionBody() {
	r := g.current
	for _, v := range r.cachedGlobals() {
		g.push(v.address)
		g.Emit(bytecode.Load32)
		g.hold(v)
	}
	g.statements(r.body)
	if len(r.body) == 0 || r.body[len(r.body)-1].kind != leave {
		g.push(0)
		g.Emit(bytecode.Ret, g.frame.args)
	}
}

func (g *generator) topLevel(l *layout) {
	if l.reservedSize > 0 {
		g.push(l.reservedSize)
		g.Emit(bytecode.Syscall, bytecode.SysHeapAlloc)
		g.Emit(bytecode.Pop)
	}
	for _, o := range l.reserved {
		g.push(o.address)
		g.push(o.length)
		g.Emit(bytecode.Store32)
	}
	g.statements(g.current.body)
	g.Emit(bytecode.Halt)
}

func (g *generator) statements(body []*stmt) {
	for _, s := range body {
		g.At = s.at
		g.statement(s)
	}
}

func (g *generator) statement(s *stmt) {
	switch s.kind {
	case assign:
		g.assign(s.variable, func() { g.expression(s.value) })
	case store:
		g.elementAddress(s.target, s.value)
		g.Emit(bytecode.Swap)
		g.Emit(bytecode.StoreOff, wordSize)
	case discard:
		g.expression(s.value)
		g.Emit(bytecode.Pop)
	case output:
		g.output(s)
	case leave:
		g.expression(s.value)
		g.Emit(bytecode.Ret, g.frame.args)
	case choose:
		g.choose(s)
	case repeat:
		test, end := g.Here(), g.NewLabel()
		g.branch(s.value, false, end)
		g.statements(s.body)
		g.At = s.at
		g.EmitTo(bytecode.Jmp, test)
		g.Bind(end)
	case iterate:
		g.iterate(s)
	}
}

// assign stores in v, wherever it is kept, the word that value pushes.
func (g *generator) assign(v *variable, value func()) {
	_, held := g.frame.slots[v]
	if v.address != 0 {
		g.push(v.address)
	}
	value()
	if held && v.address != 0 {
		g.Emit(bytecode.Dup)
	}
	if held {
		g.hold(v)
	}
	if v.address != 0 {
		g.Emit(bytecode.Store32)
	}
}

// hold pops a word into the slot of v, and keeps its length beside it if that is wanted.
func (g *generator) hold(v *variable) {
	if slot, measured := g.frame.lengths[v]; measured {
		g.emit(bytecode.Dup, bytecode.Load32)
		g.Emit(bytecode.StFP, slot)
	}
	g.Emit(bytecode.StFP, g.frame.slots[v])
}

func (g *generator) choose(s *stmt) {
	otherwise := g.NewLabel()
	g.branch(s.value, false, otherwise)
	g.statements(s.body)
	if len(s.otherwise) == 0 {
		g.Bind(otherwise)
		return
	}
	end := g.NewLabel()
	g.EmitTo(bytecode.Jmp, end)
	g.Bind(otherwise)
	g.statements(s.otherwise)
	g.Bind(end)
}

func (g *generator) iterate(s *stmt) {
	list, count, index := g.frame.take(), g.frame.take(), g.frame.take()
	g.expression(s.value)
	g.emit(bytecode.Dup, bytecode.Load32)
	g.Emit(bytecode.StFP, count)
	g.Emit(bytecode.StFP, list)
	g.push(0)
	g.Emit(bytecode.StFP, index)

	test, end := g.Here(), g.NewLabel()
	g.Emit(bytecode.LdFP, index)
	g.Emit(bytecode.LdFP, count)
	g.Emit(bytecode.Lt)
	g.EmitTo(bytecode.Jz, end)
	g.assign(s.variable, func() {
		g.Emit(bytecode.LdFP, list)
		g.Emit(bytecode.LdFP, index)
		g.scale()
		g.Emit(bytecode.Add)
		g.Emit(bytecode.LoadOff, wordSize)
	})
	g.statements(s.body)
	g.At = s.at
	g.Emit(bytecode.LdFP, index)
	g.Emit(bytecode.Inc)
	g.Emit(bytecode.StFP, index)
	g.EmitTo(bytecode.Jmp, test)
	g.Bind(end)
	g.frame.release(3)
}

// output prints without allocating. It takes a concatenation apart, and works
// out every piece before it prints the first.
func (g *generator) output(s *stmt) {
	pieces := piecesOf(s.value)
	slots, mark := make([]int, len(pieces)), g.frame.used
	for i, piece := range pieces {
		if len(pieces) > 1 && !isConstant(piece) {
			g.expression(piece)
			slots[i] = g.frame.take()
			g.Emit(bytecode.StFP, slots[i])
		}
	}
	for i, piece := range pieces {
		switch {
		case piece.kind == reference && piece.typ == str:
			g.push(piece.object.address + wordSize)
			g.push(piece.object.length)
			g.Emit(bytecode.Syscall, bytecode.SysWrite)
			continue
		case len(pieces) > 1 && !isConstant(piece):
			g.Emit(bytecode.LdFP, slots[i])
		default:
			g.expression(piece)
		}
		g.print(piece.typ)
	}
	g.frame.release(g.frame.used - mark)
	if s.newline {
		g.push('\n')
		g.Emit(bytecode.Syscall, bytecode.SysPutChar)
	}
}

// piecesOf returns values that print as e does.
func piecesOf(e *expr) (pieces []*expr) {
	for rest := []*expr{e}; len(rest) > 0; {
		e, rest = rest[len(rest)-1], rest[:len(rest)-1]
		switch {
		case e.kind == concat && len(pieces)+len(rest) < mostPieces:
			rest = append(rest, e.args[1], e.args[0])
		case e.kind == syscall && e.value == bytecode.SysTextI32:
			pieces = append(pieces, e.args[0])
		default:
			pieces = append(pieces, e)
		}
	}
	return pieces
}

// print pops a value and prints it.
func (g *generator) print(t bytecode.Type) {
	switch t {
	case integer:
		g.Emit(bytecode.Syscall, bytecode.SysPrintI32)
	case str:
		g.Emit(bytecode.Dup)
		g.Emit(bytecode.AddI, wordSize)
		g.emit(bytecode.Swap, bytecode.Load32)
		g.Emit(bytecode.Syscall, bytecode.SysWrite)
	default:
		g.push(int(truth(t == stringArray)))
		g.callSupport(printArray)
		g.Emit(bytecode.Pop)
	}
}
