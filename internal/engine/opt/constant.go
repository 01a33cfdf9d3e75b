package opt

import (
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// A constant is a value that means the same in any function: bits, the address
// of static data, or such an address in a box.
type constant struct {
	op  ir.Op // Invalid if the value is not constant
	t   ir.Type
	tag ir.Tag
	aux int64
}

func constantOf(v *ir.Value) constant {
	if v.Op == ir.Box && v.Args[0].Op == ir.Data {
		return constant{ir.Box, v.Type, v.Tag, v.Args[0].Aux}
	} else if v.Op.IsConstant() {
		return constant{v.Op, v.Type, 0, v.Aux}
	}
	return constant{}
}

// assign makes v, which is neither a phi nor a parameter, have the constant's value.
func (c constant) assign(v *ir.Value) {
	f := v.Block.Func
	if c.op != ir.Box {
		v.Replace(f.Constant(c.op, c.t, c.aux))
		return
	}
	v.Reset(ir.Box, f.Constant(ir.Data, ir.I64, c.aux))
	v.Tag = c.tag
}

// addressConstant returns a static word that holds an address, as a value of type t, if that can be one.
func addressConstant(t ir.Type, word uint64) constant {
	switch tag := ir.TagOf(word); {
	case t == ir.Tagged && tag != ir.Number:
		return constant{ir.Box, t, tag, int64(word & heap.AddressMask)}
	case t == ir.I64 && word <= heap.AddressMask:
		return constant{op: ir.Data, t: t, aux: int64(word)}
	}
	return constant{}
}
