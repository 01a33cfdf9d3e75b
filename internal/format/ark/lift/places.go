package lift

import (
	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
)

// A word is somewhere to keep one IR value. It takes a number boxed or not, and may give either.
type word interface {
	get(emitter) *ir.Value
	set(emitter, *ir.Value)
}

type register struct {
	ir.Var
	t ir.Type
}

func (e emitter) newRegister(t ir.Type) register { return register{e.Func.NewVar(t), t} }

func (r register) get(e emitter) *ir.Value    { return e.Get(r.Var) }
func (r register) set(e emitter, v *ir.Value) { e.Set(r.Var, e.as(r.t, v)) }

// An alias is a word that is set in one place, before any that gets it.
type alias struct{ v *ir.Value }

func (a *alias) get(emitter) *ir.Value      { return a.v }
func (a *alias) set(_ emitter, v *ir.Value) { a.v = v }

type global struct{ *ir.Global }

func (g global) get(e emitter) *ir.Value    { return e.GetGlobal(g.Global) }
func (g global) set(e emitter, v *ir.Value) { e.SetGlobal(g.Global, e.as(g.Type, v)) }

type memory struct {
	t  ir.Type
	at ir.Address
}

func (m memory) get(e emitter) *ir.Value    { return e.Load(m.t, m.at) }
func (m memory) set(e emitter, v *ir.Value) { e.Store(m.at, e.as(m.t, v)) }

// A place holds one binding.
type place struct {
	value word
	// constant is an I32 that says whether let made the binding. It is nil if no set can find that so.
	constant word
}

func (p place) isConstant(e emitter) *ir.Value {
	if p.constant == nil {
		return e.I32(0)
	}
	return p.constant.get(e)
}

func (p place) set(e emitter, v, constant *ir.Value) {
	p.value.set(e, v)
	if p.constant != nil {
		p.constant.set(e, constant)
	}
}

// A slot is a place in memory: the value, and then the flag if its name is Guarded.
const (
	flagOffset = 8
	slotWords  = 2
)

func (t *translator) slot(symbol int, base *ir.Value, offset int64) place {
	class := fixedFields
	if name := &t.facts.Names[symbol]; name.FieldChanges || name.Scoped {
		if t.fieldClasses[symbol] == 0 {
			t.fieldClasses[symbol] = firstField + ir.AliasClass(len(t.fieldClasses)%int(ir.MaxClasses+1-firstField))
		}
		class = t.fieldClasses[symbol]
	}
	p := place{value: memory{ir.Tagged, ir.Field(base, offset, class)}}
	if t.facts.Names[symbol].Guarded {
		p.constant = memory{ir.I32, ir.Field(base, offset+flagOffset, class)}
	}
	return p
}

// layout returns the offset of each field in a function's closures, and then their size.
func (t *translator) layout(f *analysis.Function) []int64 {
	if t.layouts[f] == nil {
		offsets := append(make([]int64, 0, 1+len(f.Fields)), object.FirstField)
		for i, field := range f.Fields {
			size := int64(8)
			if t.facts.Names[field.Symbol].Guarded {
				size *= slotWords
			}
			offsets = append(offsets, offsets[i]+size)
		}
		t.layouts[f] = offsets
	}
	return t.layouts[f]
}

// field returns the place of a field in a closure of a function.
func (t *translator) field(f *analysis.Function, closure *ir.Value, field *analysis.Variable) place {
	return t.slot(field.Symbol, closure, t.layout(f)[field.Index])
}

// A cell leads to the innermost exposed binding of one name.
type cell struct {
	// direct holds that binding itself, if the name is not Scoped.
	direct place
	// Otherwise home has the address of its slot, or 0. That is in a closure, or
	// is one of two in the static data: the global's, or the innermost local's.
	home                  *ir.Global
	globalSlot, localSlot int64
}

func (t *translator) cell(symbol int) *cell {
	if t.cells[symbol] != nil {
		return t.cells[symbol]
	}
	c, name := new(cell), t.facts.Symbols[symbol]
	t.cells[symbol] = c
	if t.facts.Names[symbol].Scoped {
		c.home, c.globalSlot, c.localSlot = t.NewGlobal("&"+name, ir.I64, 0), t.AddRoots(slotWords), t.AddRoots(slotWords)
		t.SetWord(c.globalSlot, uint64(object.Unbound))
		return c
	}
	// It starts as a number, which tells the optimiser least, unless a check needs it to be Unbound.
	c.direct.value = global{t.NewGlobal(name, ir.Tagged, 0)}
	if t.facts.Names[symbol].Guarded {
		c.direct.constant = global{t.NewGlobal(name+" is constant", ir.I32, 0)}
	}
	return c
}

// globalOffset returns where, in the static data, a global of this name is. It starts as Unbound.
func (t *translator) globalOffset(c *cell) int64 {
	if c.home != nil {
		return c.globalSlot
	}
	offset := c.direct.value.(global).Offset
	t.SetWord(offset, uint64(object.Unbound))
	return offset
}
