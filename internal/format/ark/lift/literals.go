package lift

import (
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// A list of constants is static data. But one that may be updated must be new each
// time, and so must the lists around it. Code makes those if they are few, and
// otherwise Go copies them from the static data.

// longestSpelt is the most instructions in a literal that code makes.
const longestSpelt = 64

// A literal is the instructions of one that are still to be read. That goes
// backwards, and so meets each list and then its items in order.
type literal []isa.Instr

func (l *literal) next() isa.Instr {
	in := (*l)[len(*l)-1]
	*l = (*l)[:len(*l)-1]
	return in
}

// depth returns how deeply the lists of the next constant nest.
func (l *literal) depth() (depth int) {
	if in := l.next(); in.Op == bytecode.List {
		for range in.Arg() {
			depth = max(depth, 1+l.depth())
		}
	}
	return depth
}

// freshLevels returns how many of its levels must be new lists, given its alias class.
func (l literal) freshLevels(class *analysis.Class) (levels int) {
	for level := range l.depth() {
		if changes(class) {
			levels = level + 1
		}
		class = class.Items().Class()
	}
	return levels
}

func (f *pageLifter) literal(s *analysis.Step) *ir.Value {
	l, class := literal(f.code.Code.Instrs[s.First:s.Index+1]), s.Result.Class()
	levels := l.freshLevels(class)
	if levels == 0 || len(l) <= longestSpelt {
		return f.spell(&l, class, levels)
	}
	return f.Box(object.TagList, f.CallHost(copyLevelsHost, f.Data(f.t.staticList(&l)), f.I32(int32(levels))))
}

// spell emits the next constant, with new lists for some levels.
func (f *pageLifter) spell(l *literal, class *analysis.Class, levels int) *ir.Value {
	if in := (*l)[len(*l)-1]; in.Op != bytecode.List || levels == 0 {
		word, isAddress := f.t.staticWord(l)
		if isAddress {
			return f.Box(word.Tag(), f.Data(int64(word.Address())))
		}
		return f.Constant(word)
	}
	items := make([]operand, l.next().Arg())
	for i := range slices.Backward(items) {
		items[i].v = f.spell(l, class.Items().Class(), levels-1)
	}
	return f.newList(class, items)
}

// staticWord returns the next constant. An address is given as an offset in the static data.
func (t *translator) staticWord(l *literal) (word object.Value, isAddress bool) {
	if (*l)[len(*l)-1].Op == bytecode.List {
		return dynamic.Box(object.TagList, uint64(t.staticList(l))), true
	}
	in := l.next()
	if in.Op == bytecode.LoadBuiltin {
		return builtinValue(bytecode.Builtin(in.Arg())), false
	}
	c := t.facts.Constants[in.Arg()]
	switch c.Kind {
	case bytecode.NumberConstant:
		return dynamic.Number(t.facts.Number(in.Arg())), false
	case bytecode.FunctionConstant:
		return object.Function(c.Page), false
	}
	return dynamic.Box(dynamic.TagString, uint64(t.StaticString(c.Text))), true
}

// staticList adds the next constant, which is a list, to the static data and returns its offset.
func (t *translator) staticList(l *literal) int64 {
	length := int64(l.next().Arg())
	if length == 0 {
		return t.emptyList
	}
	header := t.addList(length)
	start := header + dynamic.ArrayHeader
	t.SetAddress(header+dynamic.ArrayStartField, uint64(start))
	for i := range length {
		if word, isAddress := t.staticWord(l); isAddress {
			t.SetAddress(start+8*i, uint64(word))
		} else {
			t.SetWord(start+8*i, uint64(word))
		}
	}
	return header
}

// addList adds the header of a shared list to the static data, and room for its items.
func (t *translator) addList(length int64) (offset int64) {
	offset = t.AddData(make([]byte, dynamic.ArrayHeader+8*length))
	t.SetWord(offset+dynamic.ArrayLengthField, uint64(length|(length|object.Shared)<<32)) // the capacity follows the length
	return offset
}
