package isa

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/wire"
	"github.com/whelkvm/whelk/internal/source"
)

// An Instr is one instruction.
type Instr struct {
	Op     *Op
	Offset int // in bytes, from the start of its code
	Args   [2]int64
}

// Arg returns the first operand.
func (in Instr) Arg() int { return int(in.Args[0]) }

// End returns the offset of the next instruction.
func (in Instr) End() int { return in.Offset + in.Op.Size() }

// HasTarget reports whether the first operand is a place in the code.
func (in Instr) HasTarget() bool { return in.Op.Role() == Target }

// Code is a run of instructions: a function, a page or a whole code section.
type Code struct {
	Set    *Set
	Instrs []Instr
	// Spans holds the source of each instruction, or is nil.
	Spans []source.Span
}

// Size returns the number of bytes in c.
func (c *Code) Size() int {
	if len(c.Instrs) == 0 {
		return 0
	}
	return c.Instrs[len(c.Instrs)-1].End()
}

// Index returns the index of the instruction that starts at offset. The end of
// the code counts as one more instruction, with index len(c.Instrs).
func (c *Code) Index(offset int) (index int, found bool) {
	return c.search(offset, 0, len(c.Instrs))
}

// search is Index for an offset whose index is known to be from low to high.
func (c *Code) search(offset, low, high int) (index int, found bool) {
	for low < high {
		if middle := int(uint(low+high) / 2); c.Instrs[middle].Offset < offset {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low, low < len(c.Instrs) && c.Instrs[low].Offset == offset || offset == c.Size()
}

// TargetIndex returns the index of the instruction that instruction i refers to.
func (c *Code) TargetIndex(i int) (index int, found bool) {
	// Every instruction has a byte at least, so a near target is among the neighbours.
	target := c.Set.Target(c.Instrs[i])
	distance := target - c.Instrs[i].Offset
	return c.search(target, max(i+min(distance, 0), 0), min(i+max(distance, 0), len(c.Instrs)))
}

// SpanAt returns the source of the instruction at offset, if it is known. The
// end of the code belongs to the last instruction.
func (c *Code) SpanAt(offset int) source.Span {
	if i, found := c.Index(offset); found && len(c.Spans) > 0 {
		return c.Spans[min(i, len(c.Spans)-1)]
	}
	return source.Span{}
}

// A Place names a piece of code in errors.
type Place struct {
	Unit int
	Name string // "function main"
}

// Errorf returns an error at an offset in the code.
func (p Place) Errorf(offset int, format string, args ...any) error {
	return &wire.Error{Section: p.Name, Offset: offset, InCode: true, Unit: p.Unit, Message: fmt.Sprintf(format, args...)}
}

// Decode sweeps through data. On an error the result holds what came before it.
func (s *Set) Decode(data []byte, place Place) (*Code, error) {
	byCode := s.ByCode()
	c := &Code{Set: s, Instrs: make([]Instr, 0, len(data)/3)}
	for offset := 0; offset < len(data); {
		op := byCode[data[offset]]
		if op == nil {
			return c, place.Errorf(offset, "unknown opcode 0x%02X", data[offset])
		}
		if s.Choose != nil {
			if chosen := s.Choose(data, offset); chosen != nil {
				op = chosen
			}
		}
		if offset+op.Size() > len(data) {
			return c, place.Errorf(offset, "%s is cut short by the end of the code", op.Name)
		}
		c.Instrs = append(c.Instrs, s.Read(op, data, offset))
		offset += op.Size()
	}
	return c, nil
}

// ByCode returns the first op that has each code.
func (s *Set) ByCode() (ops [256]*Op) {
	for _, op := range slices.Backward(s.Ops) {
		ops[op.Code] = op
	}
	return ops
}

// Read decodes the operands of an instruction that lies wholly in data.
func (s *Set) Read(op *Op, data []byte, offset int) Instr {
	in, fields := Instr{Op: op, Offset: offset}, data[offset+1:]
	for i, o := range op.Operands {
		in.Args[i] = int64(wire.Uint(fields[:o.Size], s.Order == binary.BigEndian))
		if unused := 64 - 8*o.Size; o.Signed {
			in.Args[i] = in.Args[i] << unused >> unused
		}
		fields = fields[o.Size:]
	}
	return in
}

// Encode appends c to w, which fails if an operand does not fit its field.
func (c *Code) Encode(w *wire.Writer) {
	for _, in := range c.Instrs {
		w.Uint(1, uint64(in.Op.Code))
		for i, o := range in.Op.Operands {
			n := in.Args[i]
			if lo, hi := o.Range(); n < lo || n > hi {
				what := fmt.Sprintf("the %s operand of %s", o.Role, in.Op.Name)
				if o.Role == Target {
					what = "the jump distance or address in " + in.Op.Name
				}
				w.Fail(&wire.LimitError{What: what, Value: n, Limit: min(max(n, lo), hi), Span: c.SpanAt(in.Offset)})
			}
			w.Uint(o.Size, uint64(n))
		}
	}
}
