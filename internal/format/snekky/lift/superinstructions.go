package lift

import (
	"math"

	"github.com/whelkvm/whelk/internal/format/snekky/analysis"
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// superinstruction lifts the run of instructions from i as one, if it is a use of a member
// by name whose operands are all in the static part of the stack.
func (f *function) superinstruction(i int) bool {
	switch {
	case f.facts.Is(i+2, bytecode.LoadIndex) && f.facts.ValueAt(i).Kind == analysis.Namespace:
		return f.builtinMember(f.facts.ValueAt(i+2), 2)
	case f.facts.Is(i, bytecode.Load) && f.facts.ValueAt(i).Kind == analysis.Member:
		return f.builtinMember(f.facts.ValueAt(i), 0)
	}
	name, read := f.facts.MemberAt(i)
	if !read || !f.facts.Straight(i, 2) || f.height() == 0 {
		return false
	}
	site := memberSite{name: name, optional: f.testsForNull(i + 2)}
	if f.facts.Straight(i-1, 2) {
		site.from = f.facts.RecordLoadedAt(i - 1)
	}
	f.take(1)
	if target := f.pop(); f.callFollows() {
		f.take(1)
		f.push(f.callMember(target, site, f.popReversed(f.facts.Arg(f.at))))
	} else {
		f.push(f.member(target, site))
	}
	return true
}

// testsForNull reports whether the code from i compares the value on top with null, at once or after storing it.
func (f *function) testsForNull(i int) bool {
	if f.facts.Is(i, bytecode.Store) && f.facts.Is(i+1, bytecode.Load) && f.facts.Arg(i) == f.facts.Arg(i+1) {
		i += 2
	}
	_, isNull := f.facts.ConstantAt(i, bytecode.Null)
	return isNull
}

func (f *function) callFollows() bool {
	return f.facts.Straight(f.at, 2) && f.facts.Is(f.at+1, bytecode.Call) && f.facts.Arg(f.at+1) <= f.height()
}

// builtinMember lifts this instruction and so many more, which push v, if that
// is an original member of a namespace; and the call of it, if one follows.
func (f *function) builtinMember(v analysis.Value, more int) bool {
	if v.Kind != analysis.Member {
		return false
	}
	namespace := f.facts.Dialect.Namespaces[v.Index]
	id := f.p.builtinIn(namespace, v.Name)
	if id == 0 && (namespace != "Math" || v.Name != builtin.Pi) {
		return false
	}
	f.take(more)
	use := func(original func() *ir.Value, replaced func(member *ir.Value) *ir.Value) {
		if more == 0 { // a variable keeps the member that it was given
			f.push(original())
		} else {
			f.push(f.ifOriginal(v, original, func() *ir.Value { return replaced(f.fetch(v)) }))
		}
	}
	itself := func(member *ir.Value) *ir.Value { return member }
	switch {
	case id == 0:
		use(func() *ir.Value { return f.Constant(dynamic.Number(math.Pi)) }, itself)
	case f.callFollows() && f.facts.Arg(f.at+1) == len(f.p.library.Builtin(id).Params):
		f.take(1)
		args := f.popReversed(f.facts.Arg(f.at))
		use(func() *ir.Value { return f.callBuiltin(id, namespace, f.Nil(), args) }, func(member *ir.Value) *ir.Value { return f.call(member, args...) })
	default:
		f.p.compileBuiltin(id, namespace)
		use(func() *ir.Value { return f.Box(object.TagClosure, f.Data(f.p.builtinClosure(id))) }, itself)
	}
	return true
}
