package lift

import (
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
)

// statics are the objects that a program starts with, by offset. Each is made
// when code first needs it.
type statics struct {
	namespaces map[string]int64
	closures   map[builtin.ID]int64
}

func (p *program) staticClosure(code object.Code) int64 {
	offset := p.AddData(make([]byte, object.ClosureSize))
	p.SetWord(offset, code.Word())
	return offset
}

// builtinClosure returns the closure of a member of a namespace.
func (p *program) builtinClosure(id builtin.ID) int64 {
	if p.closures[id] == 0 {
		p.trampoline(len(p.library.Builtin(id).Params))
		p.closures[id] = p.staticClosure(p.library.Code(id))
	}
	return p.closures[id]
}

// builtinIn returns a member of a namespace, or 0 if it is not a builtin.
func (p *program) builtinIn(namespace, name string) builtin.ID {
	ids := p.library.Members(namespace)
	if i := slices.IndexFunc(ids, func(id builtin.ID) bool { return p.library.Builtin(id).Name == name }); i >= 0 {
		return ids[i]
	}
	return 0
}

// namespace returns the hash of a namespace.
func (p *program) namespace(name string) int64 {
	if offset, found := p.namespaces[name]; found {
		return offset
	}
	var keys []string
	if name == "Math" {
		keys = append(keys, builtin.Pi)
	}
	ids := p.library.Members(name)
	for _, id := range ids {
		keys = append(keys, p.library.Builtin(id).Name)
		if p.prompt { // a later entry may call it, and by then its closure has been made
			p.compileBuiltin(id, name)
		}
	}
	s, h := p.addShape(keys, len(keys)), p.AddRoots(object.HashHeader/8+len(keys))
	entry := func(key string) int64 { return h + object.HashHeader + 8*int64(s.places[key]) }
	p.SetAddress(h+object.ShapeField, uint64(s.offset))
	p.SetAddress(h+object.ValuesField, uint64(h+object.HashHeader))
	if name == "Math" {
		p.SetWord(entry(builtin.Pi), math.Float64bits(math.Pi))
	}
	for _, id := range ids {
		p.SetAddress(entry(p.library.Builtin(id).Name), object.TagClosure.Prefix()|uint64(p.builtinClosure(id)))
	}
	p.namespaces[name] = h
	return h
}
