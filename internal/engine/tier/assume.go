package tier

import (
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A level is how much a unit assumes of a value. An anchor starts from the most
// that is true, and gives up a little each time that it is wrong.
type level uint8

const (
	exact   level = iota // the very bits, which are no address
	static               // the address of one piece of static data
	natural              // a whole number from 0 to the greatest I32, which lets a loop count in integers
	sameTag
	anything
)

// An assumption is a level, and a value that the level describes.
type assumption struct {
	level level
	t     ir.Type
	// bits are those of the value. An address of static data is given as its offset.
	bits uint64
}

// assume returns the first assumption from a level on that holds of a value.
func assume(m *vm.Machine, from level, t ir.Type, bits uint64) assumption {
	a := assumption{from, t, bits}
	for ; ; a.level++ {
		a.bits = bits
		if a.level == static {
			a.bits -= m.Address(0)
		}
		if a.isPossible(m) && a.holds(m, bits) {
			return a
		}
	}
}

func (a assumption) isPossible(m *vm.Machine) bool {
	tag := ir.TagOf(a.bits)
	boxesAddress := a.t == ir.Tagged && tag != ir.Number && tag < ir.FirstImmediate
	switch a.level {
	case exact: // no address is so near to 0
		return !boxesAddress && (a.t != ir.I64 || int64(a.bits) == int64(int32(a.bits)))
	case static:
		offset := a.bits
		if boxesAddress {
			offset = tag.Payload(a.bits)
		}
		return (boxesAddress || a.t == ir.I64) && m.IsStatic(offset)
	case sameTag:
		return a.t == ir.Tagged
	}
	return true
}

func (a assumption) holds(m *vm.Machine, bits uint64) bool {
	switch a.level {
	case exact:
		return bits == a.bits
	case static:
		return bits == a.bits+m.Address(0)
	case natural:
		if a.t.IsInt() {
			return bits <= math.MaxInt32
		}
		return math.Float64bits(float64(ir.Truncate(math.Float64frombits(bits))&math.MaxInt32)) == bits
	case sameTag:
		return ir.TagOf(bits) == ir.TagOf(a.bits)
	}
	return true
}

// admit weakens an assumption until it holds of another value too.
func (a assumption) admit(m *vm.Machine, bits uint64) assumption {
	first := a.bits
	if a.level == static {
		first += m.Address(0)
	}
	for !a.holds(m, bits) {
		a = assume(m, a.level+1, a.t, first)
	}
	return a
}

var wrongAssumption = &vm.Trap{Message: "internal error: optimised code was entered with a value that it does not expect"}

// apply returns a value that is the same as v, given the assumption, and tells the optimiser so.
func (a assumption) apply(b *ir.Builder, v *ir.Value) *ir.Value {
	switch tag := ir.TagOf(a.bits); {
	case a.level == exact:
		return b.Func.Const(a.t, int64(a.bits))
	case a.level == static && a.t == ir.Tagged:
		return b.Box(tag, b.Data(int64(tag.Payload(a.bits))))
	case a.level == static:
		return b.Data(int64(a.bits))
	case a.level == natural && a.t.IsInt():
		return b.BinaryConst(ir.And, v, math.MaxInt32)
	case a.level == natural && a.t == ir.F64:
		return b.Unary(ir.IntToFloat, b.BinaryConst(ir.And, b.Unary(ir.Trunc, b.Unary(ir.FloatToInt, v)), math.MaxInt32))
	case a.level == natural:
		return b.Box(ir.Number, assumption{level: natural, t: ir.F64}.apply(b, b.Unbox(ir.Number, ir.F64, v)))
	case a.level == sameTag:
		b.Guard(b.Is(v, tag), wrongAssumption)
	}
	return v
}

// assumptions are all that an anchor, or one of its units, has.
type assumptions struct {
	inputs  []assumption
	globals []globalAssumption
}

type globalAssumption struct {
	assumption
	*ir.Global
}

func valueOf(m *vm.Machine, g *ir.Global) uint64 {
	return load(m.Address(g.Offset), ir.Whole.Bytes(g.Type))
}

// hold reports whether the assumptions do, of some inputs and of the machine's globals.
func (all *assumptions) hold(m *vm.Machine, inputs []uint64) bool {
	for i, a := range all.inputs {
		if !a.holds(m, inputs[i]) {
			return false
		}
	}
	return !slices.ContainsFunc(all.globals, func(a globalAssumption) bool { return !a.holds(m, valueOf(m, a.Global)) })
}

// admitInputs makes the assumptions hold of a region's inputs, and of the machine's globals.
func (all *assumptions) admitInputs(m *vm.Machine, r *region, inputs []uint64) {
	for i, v := range r.inputs[len(all.inputs):] {
		most := exact
		if r.blocks == nil {
			most = sameTag
		} else if i < r.varies {
			most = natural
		}
		all.inputs = append(all.inputs, assume(m, most, v.Type, inputs[i]))
	}
	for i, a := range all.inputs {
		all.inputs[i] = a.admit(m, inputs[i])
	}
	for i, a := range all.globals {
		all.globals[i].assumption = a.admit(m, valueOf(m, a.Global))
	}
}

// ofGlobal returns what may be assumed of a global, from a level on.
func (all *assumptions) ofGlobal(m *vm.Machine, g *ir.Global, most level) assumption {
	i, found := slices.BinarySearchFunc(all.globals, g.Index, func(a globalAssumption, index int) int { return a.Index - index })
	if !found {
		all.globals = slices.Insert(all.globals, i, globalAssumption{assume(m, exact, g.Type, valueOf(m, g)), g})
	}
	a := all.globals[i].assumption
	if a.level == natural { // which would cost more at each read than it saves
		most = max(most, sameTag)
	}
	if a.level < most {
		return assume(m, most, g.Type, valueOf(m, g))
	}
	return a
}
