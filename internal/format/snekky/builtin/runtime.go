package builtin

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// maxDepth is how deeply data may nest and still be printed, compared, cloned or encoded.
const maxDepth = 10_000

// A runtime is the library's state in one machine.
type runtime struct {
	*Library
	m *vm.Machine

	shapes       object.Shapes
	objectShapes [groups]object.Shape  // of each kind of library object, once one is made
	objectCodes  [groups][]object.Code // of the members of those
	events       eventLoop
	regexes      map[regexKey]*cachedRegex
	latestRegex  *cachedRegex
	regexBytes   int64 // charged for the regexes
	sockets      map[dynamic.Array]*socket
	nesting      int // of builtins that builtins have called
	words        []uint64
	scratch      [256]byte
}

var runtimes = vm.NewLocal(func(m *vm.Machine) *runtime { return &runtime{m: m} })

func (l *Library) on(m *vm.Machine) *runtime {
	r := runtimes.Of(m)
	if r.Library != l {
		r.Library = l
		r.shapes.Layout, r.shapes.Machine = &l.Layout, m
	}
	return r
}

func (r *runtime) MarkRoots(mark func(...uint64)) {
	mark(r.shapes.Root())
	r.events.markRoots(mark)
}

func (r *runtime) Collected(survived func(uint64) bool) {
	for state, s := range r.sockets {
		if !survived(uint64(state)) {
			s.close()
			r.m.Refund(socketCost)
			delete(r.sockets, state)
		}
	}
}

func (r *runtime) Close() {
	for _, s := range r.sockets {
		s.close()
	}
}

func integer(n int) value { return value(math.Float64bits(float64(n))) }

// whole returns a Number as positions and sizes take it.
func whole(v value) int {
	if n := int32(v.Float()); float64(n) == v.Float() {
		return int(n)
	}
	return int(ir.WrapFloat(v.Float()))
}

// intern returns a string, which is the program's own constant if it has an
// equal one, so that comparing the two is quick.
func (r *runtime) intern(text string) dynamic.String {
	if offset, found := r.Strings[text]; found {
		return dynamic.String(r.m.Address(offset))
	}
	return dynamic.StringOf(r.m, text)
}

func (r *runtime) newString(text []byte) value { return dynamic.NewString(r.m, text).Value() }

func (r *runtime) newArray(length int) dynamic.Array { return dynamic.NewArray(r.m, length, length) }

func (r *runtime) bind(id ID, self value) value {
	return object.NewClosure(r.m, r.Code(id), self).Value()
}

func (r *runtime) shapeOf(g group) object.Shape {
	if r.objectShapes[g] == 0 {
		var names []dynamic.String
		var codes []object.Code
		for place, b := range r.groups[g] {
			names = append(names, r.intern(b.Name))
			codes = append(codes, r.Code(g.id(place)))
		}
		r.objectCodes[g] = codes
		r.objectShapes[g] = r.shapes.New(0, len(names), names...)
	}
	return r.objectShapes[g]
}

// newRecord returns a hash with the keys of a signature, and a value for each.
func (r *runtime) newRecord(signature object.Signature, values []value) value {
	return r.shapes.NewRecord(signature, values, func(key []byte) dynamic.String {
		if offset, found := r.Strings[string(key)]; found {
			return dynamic.String(r.m.Address(offset))
		}
		return dynamic.NewString(r.m, key)
	}).Value()
}

// newObject returns a hash of a group's builtins, all bound to an array of the
// given fields, which the program never sees.
func (r *runtime) newObject(g group, fields ...value) object.Hash {
	return r.objectOver(g, dynamic.ArrayOf(r.m, fields...))
}

func (r *runtime) objectOver(g group, state dynamic.Array) object.Hash {
	h := object.NewHash(r.m, r.shapeOf(g))
	members := h.Values()
	closures := object.NewClosures(r.m, len(members))
	for place := range members {
		members[place] = closures.Bind(place, r.objectCodes[g][place], state.Value()).Value()
	}
	vm.Wrote(r.m, members)
	return h
}

// fields returns the state of one of the library's objects.
func fields(self value) []value { return self.AsArray().Items() }

// descend counts a level of a walk through data.
func (r *runtime) descend(depth int, act string) int {
	if depth == maxDepth {
		r.m.Trapf("cannot %s data that is cyclic, or nested more than %d deep", act, maxDepth)
	}
	return depth + 1
}

// NotCallable is the error of calling something other than a closure.
func NotCallable(callee ir.Tag) string { return "cannot call " + object.OneOf(callee) }

// NotAssignable is the error of an assignment by an index of the wrong type.
func NotAssignable(target, key ir.Tag) string {
	return fmt.Sprintf("cannot assign into %s with %s as the index", object.OneOf(target), object.OneOf(key))
}

// WrongCount is the error of a call with too few or too many arguments.
func WrongCount(params, given int) string {
	if params == 1 {
		return fmt.Sprintf("the function takes 1 argument, but is given %d", given)
	}
	return fmt.Sprintf("the function takes %d arguments, but is given %d", params, given)
}

// Mismatch is the error of a value, which what describes, that has the wrong type.
func Mismatch(what, wanted string, got value) string {
	return fmt.Sprintf("%s must be %s, not %s", what, wanted, object.OneOf(got.Tag()))
}

// Argument describes an argument of b, counting from 0, for Mismatch.
func (b *Builtin) Argument(i int) string { return fmt.Sprintf("argument %d of %s", i+1, b.Name) }

// CallbackResult describes what a method's function returns, for Mismatch.
func CallbackResult(method string) string { return "the result of the function given to " + method }

// EmptyArray is the error of taking an element from an array that has none.
func EmptyArray(method string) string { return "cannot " + method + " an empty array" }

// call calls any value. The result is kept.
func (r *runtime) call(callee value, given ...value) value {
	if callee.Tag() != object.TagClosure {
		r.m.Trapf("%s", NotCallable(callee.Tag()))
	}
	c := object.AsClosure(callee)
	code := c.Code()
	if int(code.Arity) != len(given) {
		r.m.Trapf("%s", WrongCount(int(code.Arity), len(given)))
	}
	if code.Builtin == 0 {
		return r.callLiteral(c, given)
	}
	var a args
	if len(given) > MaxArgs {
		a = args{dynamic.ArrayOf(r.m, given...).Value()}
	} else {
		a = append(a, given...)
	}
	r.descendCall()
	defer func() { r.nesting-- }()
	result := r.callBuiltin(c, a)
	r.m.Keep(uint64(result))
	r.m.Poll()
	return result
}

// descendCall bounds a chain of builtins that call builtins, which uses Go's stack alone.
func (r *runtime) descendCall() {
	if r.nesting == maxDepth {
		r.m.Fail(&vm.Failure{Kind: vm.StackOverflow, Message: "stack overflow: builtins call each other too deeply"})
	}
	r.nesting++
}

func (r *runtime) callLiteral(c object.Closure, given []value) value {
	start := len(r.words)
	r.words = append(r.words, uint64(c))
	for _, v := range given {
		r.words = append(r.words, uint64(v))
	}
	words := r.words[start:]
	r.words = r.words[:start] // the engine has copied them before the guest runs
	return value(r.m.Call(int(c.Code().Handle), words...))
}

func (r *runtime) callBuiltin(c object.Closure, a args) value {
	b := r.Builtin(ID(c.Code().Builtin))
	for i := range min(len(b.Params), MaxArgs) {
		if want, checked := ParamTag(b.Params[i]); checked && a[i].Tag() != want {
			r.m.Trapf("%s", Mismatch(b.Argument(i), object.OneOf(want), a[i]))
		}
	}
	return b.run(r, c.Bound(), a)
}

// literalMembers returns the place of the members that the closures of a
// function literal share, or nil for any other value.
func (r *runtime) literalMembers(v value) *object.Hash {
	if v.Tag() != object.TagClosure || object.AsClosure(v).Code().Builtin != 0 {
		return nil
	}
	return (*object.Hash)(heap.Word(r.m.Address(r.Literals[object.AsClosure(v).Code().Handle].Members)))
}

func (r *runtime) index(target, key value) value {
	switch {
	case key.Tag() == dynamic.TagString:
		return r.member(target, key.AsString())
	case key.Tag() == dynamic.TagNumber && target.Tag() == object.TagArray:
		if elements, i := target.AsArray().Items(), whole(key); uint(i) < uint(len(elements)) {
			return elements[i]
		}
	}
	return dynamic.Nil
}

func (r *runtime) member(target value, name dynamic.String) value {
	var places [2]object.Hash
	switch members := r.literalMembers(target); {
	case members != nil:
		places[0] = *members
	case target.Tag() == object.TagArray:
		places[0] = object.Hash(target.AsArray().Annex())
	case target.Tag() == object.TagHash:
		places = [2]object.Hash{object.AsHash(target), object.AsHash(target).Methods()}
	case target.Tag() == object.TagClosure:
		return dynamic.Nil
	}
	for _, h := range places {
		if h == 0 {
			continue
		}
		if v := h.Get(r.m, name); v != dynamic.Absent {
			return v
		}
	}
	if id := r.Method(target.Tag(), name.View()); id != 0 {
		return r.bind(id, target)
	}
	return dynamic.Nil
}

func (r *runtime) assign(target, key, v value) {
	switch {
	case key.Tag() == dynamic.TagString:
		r.setMember(target, key.AsString(), v, true)
	case key.Tag() != dynamic.TagNumber || target.Tag() != object.TagArray:
		r.m.Trapf("%s", NotAssignable(target.Tag(), key.Tag()))
	case whole(key) < 0:
		r.m.Trapf("cannot assign to the negative index %d", whole(key))
	default:
		a := target.AsArray()
		a.Pad(r.m, whole(key)+1)
		a.Set(r.m, whole(key), v)
	}
}

func (r *runtime) setMember(target value, name dynamic.String, v value, computed bool) {
	switch members := r.literalMembers(target); {
	case members != nil:
		if *members == 0 {
			*members = r.shapes.NewEmpty()
		}
		r.shapes.Set(*members, name, v, computed)
	case target.Tag() == object.TagArray:
		a := target.AsArray()
		if a.Annex() == 0 {
			a.SetAnnex(r.m, uint64(r.shapes.NewEmpty()))
		}
		r.shapes.Set(object.Hash(a.Annex()), name, v, computed)
	case target.Tag() == object.TagHash:
		r.shapes.Set(object.AsHash(target), name, v, computed)
	}
}

// excerpt returns a program's string as a message may quote it.
func excerpt(s value) string {
	const longest = 200
	text := s.AsString().View()
	if len(text) > longest {
		return text[:longest] + "..."
	}
	return strings.Clone(text)
}

// short returns a copy of a string that is to leave the machine as a path, an
// address or the like.
func (r *runtime) short(s value, what string) string {
	const longest = 64 << 10
	if s.AsString().Len() > longest {
		r.m.Trapf("%s is longer than the limit of %d bytes", what, longest)
	}
	return strings.Clone(s.AsString().View())
}

// check ends the run if something outside the machine has failed.
func (r *runtime) check(what string, err error) {
	if err != nil {
		r.checkContext()
		r.m.Fail(&vm.Failure{Message: what + ": " + err.Error(), Err: err})
	}
}

// checkContext ends the run if its context is done, which Poll may not have heard yet.
func (r *runtime) checkContext() {
	if ctx := r.m.Ctx(); ctx.Err() != nil {
		r.m.Fail(&vm.Failure{Kind: vm.Interrupted, Message: context.Cause(ctx).Error(), Err: context.Cause(ctx)})
	}
}
