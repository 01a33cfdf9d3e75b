// Package builtin is Snekky's methods and namespaces, and the slow paths of its
// operators, as Go code that compiled code calls.
//
// Each builtin is declared once, in a table that gives the types of its
// arguments, what it returns and what it changes. From that come its argument
// checks, its closure, and the host by which the lifter calls it directly.
// Whatever a builtin builds lies in guest memory or is charged for, every loop
// that a program can make long polls, and recursion over data stops at maxDepth.
package builtin

import (
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/source"
)

type value = dynamic.Value

// MaxArgs is the most arguments that a builtin takes one by one. A function of
// the embedding program that has more gets them in an array.
const MaxArgs = 3

// args are the arguments of a builtin, which are good only until it returns.
type args []value

// A Builtin is a member of a value or a namespace.
type Builtin struct {
	Name string
	// Params has a letter for each parameter: n, s, b, a or f for a Number, a
	// String, a Boolean, an Array or a Closure, and v for anything.
	Params string

	result ir.Tags
	writes ir.AliasSet // ir.Everything if it may call the guest
	// run is given the value that the builtin is a member of, or for a member of
	// one of the library's own objects the state of that.
	run func(r *runtime, self value, a args) value
}

// The usual results.
const (
	aNumber  = dynamic.Numbers
	aBoolean = dynamic.Booleans
	aString  = dynamic.Strings
	anArray  = dynamic.Arrays
	aHash    = ir.Tags(1 << object.TagHash)
	null     = dynamic.Nils
	anything = aNumber | aBoolean | aString | anArray | aHash | null | 1<<object.TagClosure
)

// waits stands for what a builtin writes if it lets other threads run: nothing
// in a dialect without them, and otherwise anything.
const waits = ir.AliasSet(1 << ir.Internal)

// ParamTag returns the tag that a letter of Builtin.Params asks for, if any.
func ParamTag(letter byte) (tag ir.Tag, checked bool) {
	switch letter {
	case 'n':
		return dynamic.TagNumber, true
	case 's':
		return dynamic.TagString, true
	case 'b':
		return dynamic.TagBool, true
	case 'a':
		return object.TagArray, true
	case 'f':
		return object.TagClosure, true
	}
	return 0, false
}

// A group is the builtins of one type, namespace or kind of library object.
// Those of the types are numbered by tag.
type group uint8

const (
	sysGroup group = ir.NumTags + iota
	mathGroup
	numberGroup
	objectGroup
	rangesGroup
	regexesGroup
	jsonGroup
	ioGroup
	stringGroup
	eventLoopGroup
	fileGroup
	httpGroup
	threadGroup
	netGroup
	embedderGroup

	rangeGroup
	iteratorGroup
	regexGroup
	bytesGroup
	writerGroup
	timerGroup
	futureGroup
	emitterGroup
	clientGroup
	socketGroup
	groups

	placeBits = 10
)

var catalogue = [groups][]Builtin{
	dynamic.TagNumber: scalarMethods, dynamic.TagNil: scalarMethods, dynamic.TagBool: scalarMethods,
	dynamic.TagString: stringMethods, object.TagArray: arrayMethods, object.TagHash: hashMethods, object.TagClosure: closureMethods,

	sysGroup: sysMembers, mathGroup: mathMembers, numberGroup: numberMembers, objectGroup: objectMembers,
	rangesGroup: rangeConstructors, regexesGroup: regexConstructors, jsonGroup: jsonMembers, ioGroup: ioMembers,
	stringGroup: stringMembers, eventLoopGroup: eventLoopMembers, fileGroup: fileMembers, httpGroup: httpMembers,
	threadGroup: threadMembers, netGroup: netMembers,

	rangeGroup: rangeMembers, iteratorGroup: iteratorMembers, regexGroup: regexMembers, bytesGroup: bytesMembers,
	writerGroup: writerMembers, timerGroup: timerMembers, futureGroup: futureMembers, emitterGroup: emitterMembers,
	clientGroup: clientMembers, socketGroup: socketMembers,
}

// namespaces names the groups from sysGroup on.
var namespaces = []string{"Sys", "Math", "Number", "Object", "Range", "Regex", "Json", "Io", "String", "EventLoop", "File", "Http", "Thread", "Net"}

// An ID is the number of a builtin, and never 0.
type ID uint16

func (g group) id(place int) ID { return ID(int(g+1)<<placeBits | place) }

// RangeIterator is the Iterator member of a range. It is bound to an array of
// the first number and the one after the last.
const RangeIterator = ID(rangeGroup+1) << placeBits

// MaxHosts is how many functions an embedding program may offer.
const MaxHosts = 1 << placeBits

// A Library is the builtins as one program has them. The lifter fills it in,
// and after that it does not change.
type Library struct {
	// Strings has the offset of each string in the static data.
	Strings map[string]int64
	// Trampolines gives, by arity, the handle of the function that runs a builtin closure.
	Trampolines map[int]uint32
	// Compiled has the handles of the builtins that have a function of their own.
	Compiled map[ID]uint32
	Layout   object.Layout
	// Literals describes the function literals, by handle.
	Literals map[uint32]Literal
	// After returns the source position of the instruction after the one at a place.
	After func(vm.Place) source.Position

	headerless bool
	groups     [groups][]Builtin
}

// A Literal is what the closures of one function literal have in common.
type Literal struct {
	Entry int
	// Members is the offset of a root that is 0 or a Hash.
	Members int64
}

// New returns the library of a dialect, with the embedding program's functions.
func New(headerless bool, hosts []*exchange.Function) *Library {
	l := &Library{Trampolines: map[int]uint32{}, Compiled: map[ID]uint32{}, Literals: map[uint32]Literal{},
		headerless: headerless, groups: catalogue}
	if headerless {
		l.groups[sysGroup], l.groups[rangeGroup] = without(sysMembers, "time"), without(rangeMembers, "includes")
	}
	for _, f := range hosts {
		l.groups[embedderGroup] = append(l.groups[embedderGroup], embedderBuiltin(f))
	}
	return l
}

func without(builtins []Builtin, name string) []Builtin {
	return slices.DeleteFunc(slices.Clone(builtins), func(b Builtin) bool { return b.Name == name })
}

// Builtin returns the builtin with a number.
func (l *Library) Builtin(id ID) *Builtin { return &l.groups[id>>placeBits-1][id%(1<<placeBits)] }

// Code returns the code of a builtin's closures.
func (l *Library) Code(id ID) object.Code {
	arity := len(l.Builtin(id).Params)
	handle, compiled := l.Compiled[id]
	if !compiled {
		handle = l.Trampolines[arity]
	}
	return object.Code{Handle: handle, Arity: uint16(arity), Builtin: uint16(id)}
}

func (l *Library) find(g group, name string) ID {
	for place := range l.groups[g] {
		if l.groups[g][place].Name == name {
			return g.id(place)
		}
	}
	return 0
}

// Methods returns the methods of the values with a tag.
func (l *Library) Methods(tag ir.Tag) []Builtin { return l.groups[tag] }

// Method returns the method of the values with a tag, or 0.
func (l *Library) Method(tag ir.Tag, name string) ID { return l.find(group(tag), name) }

// BytesMethod returns a member of a Bytes, or 0.
func (l *Library) BytesMethod(name string) ID { return l.find(bytesGroup, name) }

// IteratorMethod returns a member of an iterator.
func (l *Library) IteratorMethod(name string) ID { return l.find(iteratorGroup, name) }

// ObjectMethod returns a member of another of the library's objects, and a name for
// that, if a loop is likely to call it and no type has a method of its name. Otherwise it returns 0.
func (l *Library) ObjectMethod(name string) (id ID, owner string) {
	switch {
	case name == "includes":
		return l.find(rangeGroup, name), "Range"
	case name == "match":
		return l.find(regexGroup, name), "Regex"
	case strings.HasPrefix(name, "write"):
		return l.find(writerGroup, name), "BytesOutput"
	}
	return 0, ""
}

// Members lists the builtins of a namespace. The embedding program's are in Sys.
func (l *Library) Members(namespace string) []ID {
	var ids []ID
	own := sysGroup + group(slices.Index(namespaces, namespace))
	for place := range l.groups[own] {
		ids = append(ids, own.id(place))
	}
	for place := 0; own == sysGroup && place < len(l.groups[embedderGroup]); place++ {
		ids = append(ids, embedderGroup.id(place))
	}
	return ids
}

// Host returns a host that runs a builtin. It takes the value that the builtin
// is a member of, and then the arguments, whose types are right.
func (l *Library) Host(id ID) *ir.Host {
	b := l.Builtin(id)
	count := len(b.Params)
	if count > MaxArgs {
		count = 1
	}
	writes := b.writes
	if writes == waits && l.headerless {
		writes = ir.Everything
	} else if writes == waits {
		writes = 0
	}
	return &ir.Host{
		Name: b.Name, Params: tagged.Params(1 + count), Result: ir.Tagged, Tags: b.result,
		Writes: writes, Reenters: writes == ir.Everything,
		Call: func(m *vm.Machine, words []uint64) uint64 {
			return uint64(b.run(l.on(m), value(words[0]), dynamic.Arguments(words[1:])))
		},
	}
}
