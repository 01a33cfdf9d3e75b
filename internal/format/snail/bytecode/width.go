package bytecode

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/wire"
)

// A widthRule tells NEW_ARRAY from NEW_ARRAY_WIDE in one body of code. The two
// share an opcode, and the original compiler writes both into one file: the
// wide form just before a store, and the narrow one to begin a literal.
//
// The six bytes after the opcode nearly always decide. Where they fit both
// forms, the rest of the body does, since the wrong reading goes on from the
// middle of an instruction. One sweep from the end scores the code from every
// byte offset, so any number of such places cost linear time together.
type widthRule struct {
	module *Module
	fn     *Function
	// suffixes holds the best reading from each offset. It is made when first needed.
	suffixes []suffix
}

// A suffix is a reading of a body from some offset to its end.
type suffix struct {
	op *isa.Op // the first instruction
	// faults counts indexes out of range and literals that never end. They do
	// not rule a reading out: the original compiler writes bad indexes too.
	faults int32
	open   *literal
}

const undecodable = math.MaxInt32

// A literal is an INIT_ARRAY whose NEW_ARRAY comes earlier than the suffix in hand.
type literal struct {
	length int64
	outer  *literal
}

// choose returns the form of the NEW_ARRAY at an offset, or nil for any other instruction.
func (r *widthRule) choose(code []byte, at int) *isa.Op {
	if code[at] != NewArray.Code {
		return nil
	}
	if forms := possibleForms(code[at+1:]); len(forms) == 1 {
		return forms[0]
	}
	if r.suffixes == nil {
		r.sweep(code)
	}
	return r.suffixes[at].op
}

// possibleForms returns the forms that the bytes after the opcode allow, the likelier first.
func possibleForms(b []byte) []*isa.Op {
	switch {
	case len(b) < 6 || TypeID(b[4]) < I32 || TypeID(b[4]) > String || b[5] != StoreLocal.Code && b[5] != StoreGlobal.Code:
		return []*isa.Op{NewArray}
	case !ReadsAsNarrow(binary.BigEndian.Uint32(b)):
		return []*isa.Op{NewArrayWide}
	}
	return []*isa.Op{NewArray, NewArrayWide}
}

// ReadsAsNarrow reports whether a wide length is also a narrow one and a type,
// so that a NEW_ARRAY_WIDE of that length depends on what else its body holds.
func ReadsAsNarrow(length uint32) bool {
	elem := TypeID(length >> 8)
	return length>>16 != 0 && elem >= I32 && elem <= Array
}

func (r *widthRule) sweep(code []byte) {
	r.suffixes = make([]suffix, len(code)+1)
	byCode := Set.ByCode()
	for at := range slices.Backward(code) {
		ops := []*isa.Op{byCode[code[at]]}
		if code[at] == NewArray.Code {
			ops = possibleForms(code[at+1:])
		}
		best := suffix{op: NewArrayWide, faults: undecodable}
		for _, op := range ops {
			if op == nil || at+op.Size() > len(code) || r.suffixes[at+op.Size()].faults == undecodable {
				continue
			}
			if s := r.prepend(Set.Read(op, code, at), r.suffixes[at+op.Size()]); s.faults < best.faults {
				best = s
			}
		}
		r.suffixes[at] = best
	}
}

func (r *widthRule) prepend(in isa.Instr, s suffix) suffix {
	s.op = in.Op
	switch in.Op {
	case InitArray:
		s.open = &literal{in.Args[0], s.open}
	case NewArray, NewArrayWide:
		if s.open != nil && s.open.length == in.Args[0] {
			s.open = s.open.outer
		} else if in.Op == NewArray {
			s.faults += unendedLiteral
		}
	case PushConst, PushLocal, StoreLocal, PushGlobal, StoreGlobal: // the other tables come later in the file
		if in.Arg() >= r.module.TableSize(r.fn, in.Op.Role()) {
			s.faults++
		}
	}
	return s
}

// unendedLiteral outweighs a bad index, since no compiler writes one.
const unendedLiteral = 2

func (m *Module) decodeCode(unit int, data []byte) (*isa.Code, error) {
	set := *Set
	set.Choose = (&widthRule{module: m, fn: m.Unit(unit)}).choose
	code, err := set.Decode(data, m.Place(unit))
	code.Set = Set
	return code, err
}

// encodeCode returns the bytes of fn, and the first instruction that a loader
// would read at the wrong width, if any.
func (m *Module) encodeCode(fn *Function) (data []byte, misread *isa.Instr, err error) {
	w := wire.NewWriter(binary.BigEndian)
	fn.Code.Encode(w)
	data, err = w.Result()
	if err != nil {
		return nil, nil, err
	}
	rule := &widthRule{module: m, fn: fn}
	for i, in := range fn.Code.Instrs {
		if in.Op.Code == NewArray.Code && rule.choose(data, in.Offset) != in.Op {
			return data, &fn.Code.Instrs[i], nil
		}
	}
	return data, nil, nil
}
