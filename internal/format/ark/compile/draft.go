package compile

import (
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
)

// A draft holds the pages being generated, innermost last. Each is a linked
// list, so that code can be made in one order and placed in another at no cost.
type draft struct {
	instrs []instr
	openPage
}

// openPage describes the innermost page: it runs from the instruction after first to last.
type openPage struct {
	first, last int
	labels      int
}

// An instr is an instruction, or if it has no op the place of the label in operand.
type instr struct {
	op      *isa.Op
	operand int
	at      source.Span
	next    int
}

// open starts a page, and returns what close needs to go back to the outer one.
func (d *draft) open() openPage {
	outer := d.openPage
	d.openPage = openPage{first: len(d.instrs), last: len(d.instrs)}
	d.instrs = append(d.instrs, instr{})
	return outer
}

func (d *draft) add(at source.Span, op *isa.Op, operand int) {
	d.instrs[d.last].next, d.last = len(d.instrs), len(d.instrs)
	d.instrs = seq.Push(d.instrs, instr{op: op, operand: operand, at: at})
}

func (d *draft) lastSpan() source.Span { return d.instrs[d.last].at }

func (d *draft) newLabel() int {
	d.labels++
	return d.labels - 1
}

func (d *draft) bind(label int) { d.add(d.lastSpan(), nil, label) }

// A fragment is code that has been made but not yet placed. The zero value is empty.
type fragment struct{ first, last int }

// detach returns the code that generate adds, leaving the page as it was.
func (d *draft) detach(generate func()) fragment {
	before := d.last
	generate()
	if d.last == before {
		return fragment{}
	}
	p := fragment{d.instrs[before].next, d.last}
	d.last = before
	return p
}

// attach places a fragment at the end of the page.
func (d *draft) attach(p fragment) {
	if p != (fragment{}) {
		d.instrs[d.last].next, d.last = p.first, p.last
	}
}

// close ends the innermost page and returns its code.
func (d *draft) close(outer openPage) *isa.Code {
	e := isa.NewEmitter(bytecode.Set)
	e.Grow(len(d.instrs) - d.first - 1 - d.labels)
	labels := e.NewLabels(d.labels)
	for i := d.first; i != d.last; {
		i = d.instrs[i].next
		s := d.instrs[i]
		e.At = s.at
		switch {
		case s.op == nil:
			e.Bind(labels[s.operand])
		case s.op.Jumps():
			e.EmitTo(s.op, labels[s.operand])
		default:
			e.Emit(s.op, s.operand)
		}
	}
	d.instrs, d.openPage = d.instrs[:d.first], outer
	return e.Finish()
}
