package ir

import (
	"math"
	"math/bits"
	"math/rand/v2"
)

// A constantTable holds the constants of a function, by open addressing. Most
// functions have only a few, and a map would cost more than all of those.
type constantTable struct {
	slots []*Value // none, or a power of two of which at most three quarters are taken
	count int
}

// find returns the slot that has a constant, or else the empty one where it belongs.
func (c *constantTable) find(op Op, t Type, aux int64) **Value {
	// Folding the product spreads both small integers and floats, whose low bits are zero.
	high, low := bits.Mul64(uint64(aux)^hashSeed, 0x9E3779B97F4A7C15)
	for i := high ^ low; ; i++ {
		slot := &c.slots[i&uint64(len(c.slots)-1)]
		if v := *slot; v == nil || v.Aux == aux && v.Op == op && v.Type == t {
			return slot
		}
	}
}

// hashSeed keeps a program from choosing constants that collide.
var hashSeed = rand.Uint64()

func (c *constantTable) lookUp(op Op, t Type, aux int64) *Value {
	if c.count == 0 {
		return nil
	}
	return *c.find(op, t, aux)
}

// rehash moves the constants that have an ID to empty slots.
func (c *constantTable) rehash(slots []*Value) {
	old := c.slots
	*c = constantTable{slots: slots}
	for _, v := range old {
		if v != nil && v.ID >= 0 {
			*c.find(v.Op, v.Type, v.Aux) = v
			c.count++
		}
	}
}

// Constant returns the one value of f with the given constant op, type and Aux.
func (f *Func) Constant(op Op, t Type, aux int64) *Value {
	c := &f.constants
	if 4*c.count >= 3*len(c.slots) {
		c.rehash(f.newArgs(max(2*len(c.slots), 16)))
	}
	slot := c.find(op, t, aux)
	if *slot == nil {
		*slot = f.NewValue(op, t)
		(*slot).Aux = aux
		c.count++
	}
	return *slot
}

// Const returns a constant. For an I32 only the low half of n counts.
func (f *Func) Const(t Type, n int64) *Value { return f.Constant(Const, t, signed(t, uint64(n))) }

// Bool returns the I32 constant 1 or 0.
func (f *Func) Bool(truth bool) *Value {
	if truth {
		return f.Const(I32, 1)
	}
	return f.Const(I32, 0)
}

// FloatConst returns an F64 constant.
func (f *Func) FloatConst(x float64) *Value { return f.Const(F64, int64(math.Float64bits(x))) }

// Uses reports whether f may use a constant with the given op and an Aux of 0.
func (f *Func) Uses(op Op) bool { return f.constants.lookUp(op, I64, 0) != nil }
