package lift

import (
	"github.com/whelkvm/whelk/internal/format/snekky/analysis"
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// A loop is the state of a for loop, in place of its iterator. The tag of its
// subject says what it walks:
//
//	Array    the elements, from position up to the length as it is then
//	Hash     the entries, from position up to end
//	String   the bytes, likewise
//	Null     a range: the numbers, likewise
//	Boolean  whatever the program's own iterator gives
type loop struct {
	*analysis.Loop
	subject, position, end, iterator ir.Var
}

func (f *function) loopPart(facts *analysis.Loop) {
	l := f.loops[facts]
	if l == nil {
		l = &loop{facts, f.Func.NewVar(ir.Tagged), f.Func.NewVar(ir.I32), f.Func.NewVar(ir.I32), f.Func.NewVar(ir.Tagged)}
		if f.loops == nil {
			f.loops = map[*analysis.Loop]*loop{}
		}
		f.loops[facts] = l
	}
	switch {
	case f.at == l.Setup && l.Range != "":
		f.setUpRange(l)
	case f.at == l.Setup:
		f.setUp(l)
	case f.at == l.Test:
		f.take(analysis.LoopStep - 1)
		f.push(f.hasNext(l))
	default:
		f.take(analysis.LoopStep - 1)
		f.advance(l)
	}
}

func (f *function) setUpRange(l *loop) {
	f.take(analysis.RangeCall - 1)
	if !f.supply(2) {
		return
	}
	constructor := f.p.library.Builtin(f.p.builtinIn("Range", l.Range))
	from := f.operand()
	to := f.operand()
	f.ifOriginal(f.rangeMaker(l), func() *ir.Value {
		first := f.asNumber(from, constructor.Argument(0))
		end := f.asNumber(to, constructor.Argument(1))
		if l.Range == "inclusive" {
			end = f.Binary(ir.Add, end, f.F64(1))
		}
		f.Set(l.position, f.Unary(ir.Wrap, first))
		f.Set(l.end, f.Unary(ir.Wrap, end))
		return nil
	}, func() *ir.Value {
		f.Set(l.iterator, f.callOwn(f.call(f.fetch(f.rangeMaker(l)), f.boxed(from), f.boxed(to)), "Iterator"))
		return nil
	})
	f.take(analysis.LoopSetup)
}

// rangeMaker returns the member of Range that a loop calls.
func (f *function) rangeMaker(l *loop) analysis.Value {
	return f.facts.ValueAt(l.Setup + analysis.RangeCall - 2)
}

func (f *function) setUp(l *loop) {
	f.take(analysis.LoopSetup - 2)
	if !f.supply(1) {
		return
	}
	subject, zero, null := f.pop(), f.I32(0), f.Nil()
	begin := func(subject, position, end, iterator *ir.Value) {
		f.Set(l.subject, subject)
		f.Set(l.position, position)
		f.Set(l.end, end)
		f.Set(l.iterator, iterator)
	}
	builtin := func(tag ir.Tag, end func() *ir.Value) tagged.Path {
		return func(need tagged.Guard) *ir.Value {
			if f.hasMethod(need, subject, tag, "Iterator") {
				begin(subject, zero, end(), null)
			}
			return nil
		}
	}
	ofRange := func(need tagged.Guard) *ir.Value {
		if !need(f.Is(subject, object.TagHash)) {
			return nil
		}
		bounds := f.boundsOf(subject)
		need(f.Is(bounds, object.TagArray))
		bound := func(i int32) *ir.Value { return f.Unary(ir.Wrap, f.Float(f.AsArray(bounds).Get(f.I32(i)))) }
		begin(null, bound(0), bound(1), null)
		return nil
	}
	f.FirstOf(
		builtin(object.TagArray, func() *ir.Value { return zero }),
		builtin(dynamic.TagString, func() *ir.Value { return f.AsString(subject).Len() }),
		builtin(object.TagHash, func() *ir.Value { return f.hash(subject).count() }),
		ofRange,
		f.SlowPath(func() *ir.Value {
			begin(f.Constant(dynamic.True), zero, zero, f.callOwn(subject, "Iterator"))
			return nil
		}))
	f.take(1)
}

// callOwn calls one of the methods of the iteration protocol the general way.
func (e emitter) callOwn(target *ir.Value, name string) *ir.Value {
	return e.callStub("protocol."+name, ir.Tagged, func(e emitter, args []*ir.Value) *ir.Value {
		return e.call(e.member(args[0], memberSite{name: name}))
	}, target)
}

// boundsOf returns the bounds of a hash whose Iterator is that of a range, and
// null for any other hash.
func (e emitter) boundsOf(subject *ir.Value) *ir.Value {
	return e.callStub("boundsOf", ir.Tagged, func(e emitter, args []*ir.Value) *ir.Value {
		member := e.entryOf(args[0], "Iterator")
		return e.FirstOf(func(need tagged.Guard) *ir.Value {
			need(e.Is(member, object.TagClosure))
			closure := e.Payload(object.TagClosure, member)
			need(e.CompareConst(ir.Eq, e.closureField(closure, object.BuiltinField), int64(builtin.RangeIterator)))
			return e.Load(ir.Tagged, ir.Field(closure, object.BoundField, object.Fixed))
		}, tagged.Always(e.Nil))
	}, subject)
}

func (f *function) hasNext(l *loop) *ir.Value {
	position := f.Get(l.position)
	before := func(end *ir.Value) *ir.Value { return f.Cmp(f.Compare(ir.Lt, position, end)) }
	own := func() *ir.Value {
		return f.Cmp(f.asCondition(f.callOwn(f.Get(l.iterator), "hasNext"), "the result of hasNext"))
	}
	if l.Range != "" {
		return f.ifOriginal(f.rangeMaker(l), func() *ir.Value { return before(f.Get(l.end)) }, own)
	}
	subject := f.Get(l.subject)
	return f.FirstOf(
		f.when(subject, object.TagArray, func() *ir.Value { return before(f.AsArray(subject).Len()) }),
		func(need tagged.Guard) *ir.Value {
			need(f.Is(subject, dynamic.TagBool).Not())
			return before(f.Get(l.end))
		},
		f.SlowPath(own))
}

// advance pushes the next item, or gives its elements to the loop's names.
func (f *function) advance(l *loop) {
	position := f.Get(l.position)
	f.Set(l.position, f.BinaryConst(ir.Add, position, 1))
	if l.Range != "" {
		f.push(f.ifOriginal(f.rangeMaker(l), func() *ir.Value { return f.Unary(ir.IntToFloat, position) },
			func() *ir.Value { return f.callOwn(f.Get(l.iterator), "next") }))
		return
	}
	if !l.Unpacked {
		f.push(f.nextItem(l, position, f.newArray, func(item *ir.Value) *ir.Value { return item }))
		return
	}
	names := make([]ir.Var, l.Names)
	for n := range names {
		names[n] = f.Func.NewVar(ir.Tagged)
	}
	f.nextItem(l, position, func(pair ...*ir.Value) *ir.Value {
		for n, name := range names {
			f.Set(name, f.Nil())
			if n < len(pair) {
				f.Set(name, pair[n])
			}
		}
		return nil
	}, func(item *ir.Value) *ir.Value {
		for n, name := range names {
			if tag, known := item.KnownTag(); known && tag != object.TagArray {
				f.Set(name, f.Nil())
			} else {
				f.Set(name, f.index(item, f.Number(f.F64(float64(n)))))
			}
		}
		return nil
	})
	f.take(1)
	for _, name := range names {
		f.take(analysis.Unpacking)
		f.store(f.facts.VariableAt(f.at), f.Get(name))
	}
}

// nextItem hands the item at a position to pair, as its two elements, or to single.
func (f *function) nextItem(l *loop, position *ir.Value, pair func(...*ir.Value) *ir.Value, single func(*ir.Value) *ir.Value) *ir.Value {
	subject := f.Get(l.subject)
	return f.FirstOf(
		f.when(subject, object.TagArray, func() *ir.Value { return pair(f.AsArray(subject).Get(position), f.Integer(position)) }),
		f.when(subject, object.TagHash, func() *ir.Value {
			h := f.hash(subject)
			key := f.Payload(dynamic.TagString, f.Load(ir.Tagged, f.keyIn(h.keys(), position)))
			return pair(f.Load(ir.Tagged, h.entry(position)), f.Box(dynamic.TagString, key))
		}),
		f.when(subject, dynamic.TagString, func() *ir.Value { return single(f.nextCharacter(l, subject, position)) }),
		f.when(subject, dynamic.TagNil, func() *ir.Value { return single(f.Integer(position)) }),
		f.SlowPath(func() *ir.Value { return single(f.callOwn(f.Get(l.iterator), "next")) }))
}
