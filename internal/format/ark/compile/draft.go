package compile

import (
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/source"
)

// A draft holds the pages being generated, innermost last. Each is a linked
// list, so that code can be made in one order and placed in another at no cost.
type draft struct {
	steps []step
	current
}

// current describes the innermost page: it runs from the step after first to last.
type current struct {
	first, last int
	labels      int
}

// A step is an instruction, or if it has no op the place of the label in operand.
type step struct {
	op      *isa.Op
	operand int
	at      source.Span
	next    int
}

// open starts a page, and returns what close needs to go back to the outer one.
func (d *draft) open() current {
	outer := d.current
	d.current = current{first: len(d.steps), last: len(d.steps)}
	d.steps = append(d.steps, step{})
	return outer
}

func (d *draft) add(at source.Span, op *isa.Op, operand int) {
	d.steps[d.last].next, d.last = len(d.steps), len(d.steps)
	d.steps = append(d.steps, step{op: op, operand: operand, at: at})
}

func (d *draft) lastSpan() source.Span { return d.steps[d.last].at }

func (d *draft) newLabel() int {
	d.labels++
	return d.labels - 1
}

func (d *draft) bind(label int) { d.add(d.lastSpan(), nil, label) }

// A passage is code that has been made but not yet placed. The zero value is empty.
type passage struct{ first, last int }

// setAside returns the code that generate adds, leaving the page as it was.
func (d *draft) setAside(generate func()) passage {
	before := d.last
	generate()
	if d.last == before {
		return passage{}
	}
	p := passage{d.steps[before].next, d.last}
	d.last = before
	return p
}

// resume places a passage at the end of the page.
func (d *draft) resume(p passage) {
	if p != (passage{}) {
		d.steps[d.last].next, d.last = p.first, p.last
	}
}

// close ends the innermost page and returns its code.
func (d *draft) close(outer current) *isa.Code {
	e := isa.NewEmitter(bytecode.Set)
	e.Grow(len(d.steps) - d.first)
	for range d.labels {
		e.NewLabel()
	}
	for i := d.first; i != d.last; {
		i = d.steps[i].next
		s := d.steps[i]
		e.At = s.at
		switch {
		case s.op == nil:
			e.Bind(isa.Label(s.operand))
		case s.op.Flow == isa.Branch || s.op.Flow == isa.Jump:
			e.EmitTo(s.op, isa.Label(s.operand))
		default:
			e.Emit(s.op, s.operand)
		}
	}
	d.steps, d.current = d.steps[:d.first], outer
	return e.Finish()
}
