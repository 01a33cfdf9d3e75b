package lift

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/format/snekky/analysis"
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// mostTargets is how many functions a call of a member tests for, before it calls indirectly.
const mostTargets = 3

// A methodGuess is the code that the closures stored under one name are likely to have.
// A call tests for each, so that it is direct and can be inlined: guarded devirtualisation.
type methodGuess struct {
	targets []target
	// partial says that other closures are likely too.
	partial bool
}

// A target is a function that takes a closure and so many arguments.
type target struct {
	arity int
	code  *ir.Func
}

// predictMethods guesses from the name of a member alone: it is one of the
// functions that the unit stores under that name, or a builtin that has it.
func (u *unit) predictMethods() {
	p := u.program
	for _, name := range slices.Sorted(maps.Keys(u.facts.Members)) {
		use := u.facts.Members[name]
		guess := &methodGuess{partial: use.OtherValues || p.prompt}
		for _, f := range use.Functions {
			if f.Escapes {
				guess.targets = append(guess.targets, target{f.Params, u.codeOf(f)})
			}
		}
		addBuiltin := func(id builtin.ID, owner string) {
			if id != 0 && len(use.Sites) > 0 {
				code := p.compileBuiltin(id, owner) // now, before any closure of it is made
				guess.targets = append(guess.targets, target{len(code.Params) - 1, code})
			}
		}
		if strings.HasPrefix(name, "get") || strings.HasPrefix(name, "set") { // its other names are mostly those of other things
			addBuiltin(p.library.BytesMethod(name), "Bytes")
			if p.library.BytesMethod(name) != 0 { // then a loop over the bytes is likely to ask for this too
				p.compileBuiltin(p.library.BytesMethod("length"), "Bytes")
			}
		}
		if name == "Iterator" && slices.ContainsFunc(use.Sites, u.asksForIterator) {
			p.compileBuiltin(p.library.IteratorMethod("hasNext"), "Iterator")
			p.compileBuiltin(p.library.IteratorMethod("next"), "Iterator")
		}
		if slices.ContainsFunc(use.Sites, u.bindsMember) {
			for _, tag := range []ir.Tag{object.TagArray, dynamic.TagString} {
				if id := p.library.Method(tag, name); id != 0 {
					p.compileBuiltin(id, object.TypeName(tag))
				}
			}
		}
		if len(guess.targets) == 0 {
			addBuiltin(p.library.ObjectMethod(name))
		}
		for index, namespace := range u.facts.Dialect.Namespaces {
			if u.facts.MayChange(analysis.Value{Kind: analysis.Member, Index: index, Name: name}) {
				addBuiltin(p.builtinIn(namespace, name), namespace)
			}
		}
		guess.inherit(p.methods[name])
		p.methods[name] = guess
	}
}

// inherit adds the targets that earlier entries have found, while there is room.
func (g *methodGuess) inherit(earlier *methodGuess) {
	if earlier == nil {
		return
	}
	for _, t := range earlier.targets {
		if len(g.targets) < mostTargets && !slices.Contains(g.targets, t) {
			g.targets = append(g.targets, t)
		}
	}
}

// bindsMember reports whether a use of a member takes it as a value, such as a callback.
func (u *unit) bindsMember(site int) bool {
	return u.facts.Is(site, bytecode.LoadIndex) && !u.facts.Is(site+1, bytecode.Call)
}

// asksForIterator reports whether a use of the member Iterator is other than in the setup of a loop, which its test follows.
func (u *unit) asksForIterator(site int) bool {
	return u.facts.LoopAt(site-1+analysis.LoopSetup) == nil
}

// targetsOf returns the functions that a call of a member should test for, and whether those are likely to be all.
func (p *program) targetsOf(name string, arity int) (targets []target, all bool) {
	guess := p.methods[name]
	if guess == nil {
		return nil, false
	}
	targets = slices.DeleteFunc(slices.Clone(guess.targets), func(t target) bool { return t.arity != arity })
	if len(targets) > mostTargets {
		return nil, false
	}
	return targets, !guess.partial
}

// callEntry returns target.name(args), for a member that is an entry of a hash, or any other that is slow.
func (e emitter) callEntry(receiver *ir.Value, site memberSite, args []*ir.Value) *ir.Value {
	closure := e.requireClosure(e.member(receiver, site))
	indirect := func() *ir.Value { return e.callClosure(closure, args) }
	targets, all := e.p.targetsOf(site.name, len(args))
	if len(targets) == 0 {
		return indirect()
	}
	var paths []tagged.Path
	handle := e.handleOf(closure)
	for _, t := range targets {
		code := t.code
		paths = append(paths, tagged.When(e.CompareConst(ir.Eq, handle, int64(e.p.Handle(code))), func() *ir.Value {
			return e.Call(code, append([]*ir.Value{closure}, args...)...)
		}))
	}
	if all {
		return e.FirstOf(append(paths, e.SlowPath(indirect))...)
	}
	return e.FirstOf(append(paths, tagged.Always(indirect))...)
}

// callMember returns target.name(args), and binds no method to do so.
func (e emitter) callMember(target *ir.Value, site memberSite, args []*ir.Value) *ir.Value {
	if e.UseMacros {
		return e.macro(e.callMemberByStub(target, site.name, args), func(e emitter, all []*ir.Value) *ir.Value {
			return e.callMember(all[0], site, all[2:])
		})
	}
	name := site.name
	paths := e.methodPaths(target, name, args, object.TagArray, dynamic.TagString)
	if paths == nil || e.p.likelyShape(name, site.from) != nil && site.from != nil {
		return e.callEntry(target, site, args)
	}
	others := func() *ir.Value { return e.callOnOthers(target, name, args) }
	if number, numbered := e.p.names[name]; numbered && len(e.p.shapesWith[name]) > 0 {
		// The program has objects of its own with a method of this name.
		paths = append(paths, e.ifHash(target, func(h hash, need tagged.Guard) *ir.Value {
			need(e.CompareConst(ir.LtU, h.cacheEntry(number), object.Unknown))
			return e.callEntry(target, site, args)
		}))
	}
	return e.FirstOf(append(paths, e.SlowPath(others))...)
}

// callMemberByStub passes the target, the name and the arguments to a stub. The
// names that no builtin method has share one.
func (e emitter) callMemberByStub(target *ir.Value, name string, args []*ir.Value) *ir.Value {
	all, arity := append([]*ir.Value{target, e.Text(name)}, args...), "/"+strconv.Itoa(len(args))
	if e.p.library.Method(object.TagArray, name) == 0 && e.p.library.Method(dynamic.TagString, name) == 0 {
		return e.callStub("call member"+arity, ir.Tagged, func(e emitter, all []*ir.Value) *ir.Value {
			return e.call(e.callRuntime(builtin.Index, all[0], all[1]), all[2:]...)
		}, all...)
	}
	return e.callStub("method."+name+arity, ir.Tagged, func(e emitter, all []*ir.Value) *ir.Value {
		return e.callMember(all[0], memberSite{name: name}, all[2:])
	}, all...)
}

// callOnOthers calls a member that is named as a method of arrays or strings is,
// on some other value.
func (e emitter) callOnOthers(target *ir.Value, name string, args []*ir.Value) *ir.Value {
	return e.callStub(name+"/"+strconv.Itoa(len(args)), ir.Tagged, func(e emitter, all []*ir.Value) *ir.Value {
		target, args := all[0], all[1:]
		paths := e.methodPaths(target, name, args, dynamic.TagNumber, object.TagHash)
		return e.FirstOf(append(paths, tagged.Always(func() *ir.Value { return e.call(e.member(target, memberSite{name: name}), args...) }))...)
	}, append([]*ir.Value{target}, args...)...)
}

// methodPaths returns a path for each of the tags whose values have a fitting method.
func (e emitter) methodPaths(target *ir.Value, name string, args []*ir.Value, tags ...ir.Tag) (paths []tagged.Path) {
	for _, tag := range tags {
		id := e.p.library.Method(tag, name)
		if id == 0 || len(e.p.library.Builtin(id).Params) != len(args) {
			continue
		}
		paths = append(paths, func(need tagged.Guard) *ir.Value {
			if !e.hasMethod(need, target, tag, name) {
				return nil
			}
			return e.callBuiltin(id, object.TypeName(tag), target, args)
		})
	}
	return paths
}

// hasMethod needs target to have a tag, and nothing that hides its method.
func (e emitter) hasMethod(need tagged.Guard, target *ir.Value, tag ir.Tag, name string) bool {
	switch {
	case !need(e.Is(target, tag)):
		return false
	case tag == object.TagArray:
		// An array with members has a negative capacity. The mask lets the test fold away where none can hide a method.
		need(e.CompareConst(ir.Ge, e.Binary(ir.And, e.AsArray(target).Capacity(), e.GetGlobal(e.p.overridden)), 0))
	case tag == object.TagHash:
		need(e.Is(e.entryOf(target, name), dynamic.TagAbsent))
	}
	return true
}
