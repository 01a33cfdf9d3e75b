// Package tagged is what the lifters of all dynamic languages share: the code
// for tagged values, strings, arrays and equality, and the ways to arrange it.
//
// An operation is a chain of guarded paths, the likeliest first and in compiled
// code, the last in Go. A sequence that is too long to repeat is a stub: a
// function of the IR that a program gets one copy of, and that stack traces leave
// out. A language brings its own scoping, its own objects, and a Language.
package tagged

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A Language is what the shared code needs to know of one.
type Language struct {
	// Mismatch is the error of an operation that is given a value of the wrong type.
	Mismatch func(who, wanted string, got dynamic.Value) string
	// Structural has the tags, other than those of numbers and strings, whose values
	// may be equal though their bits differ. Equal compares those.
	Structural ir.Tags
	Equal      func(m *vm.Machine, x, y dynamic.Value) bool
	// Spell prints any value but a string.
	Spell dynamic.Speller
	// UTF8 says that a character is a sequence of UTF-8, and not a byte.
	UTF8 bool
	// ArrayClasses suit any of the language's arrays.
	ArrayClasses *ArrayClasses
	// PlainArrays says that the items of every array lie at its start, where code may read them.
	PlainArrays bool
}

// A Program holds what the functions of one program share. Each string, stub,
// host and trap is made when code first needs it.
type Program struct {
	*ir.Program
	Language
	Lifted *lifter.Program
	// Strings has the offset of each string in the static data.
	Strings dynamic.StaticStrings

	texts map[int64]string // the reverse of Strings
	stubs map[string]*ir.Func
	data  map[string]int64 // offsets
	hosts map[HostKey]*ir.Host
	traps map[[2]string]*vm.Trap
}

// NewProgram returns an empty program, with the shared alias classes and tables.
func NewProgram(language Language, options lifter.Options) *Program {
	lifted := lifter.NewProgram(options)
	dynamic.DeclareClasses(lifted.Program)
	lifted.Static.Strings.UTF8 = language.UTF8
	dynamic.AddTables(lifted.Program)
	return &Program{
		Program: lifted.Program, Language: language, Lifted: lifted,
		Strings: dynamic.StaticStrings{}, texts: map[int64]string{}, data: map[string]int64{},
		stubs: map[string]*ir.Func{}, hosts: map[HostKey]*ir.Host{}, traps: map[[2]string]*vm.Trap{},
	}
}

// Params returns the types of so many tagged parameters.
func Params(count int) []ir.Type { return slices.Repeat([]ir.Type{ir.Tagged}, count) }

// A HostKey tells hosts apart: by name, and by a number such as an arity.
type HostKey struct {
	Name    string
	Variant int
}

// Host returns the program's host for a key, which create makes the first time.
func (p *Program) Host(key HostKey, create func() *ir.Host) *ir.Host {
	if p.hosts[key] == nil {
		p.hosts[key] = create()
	}
	return p.hosts[key]
}

// NewHost returns a host that changes nothing that compiled code can see.
func NewHost(name string, result ir.Type, call vm.HostFunc, params ...ir.Type) *ir.Host {
	return &ir.Host{Name: name, Params: params, Result: result, Call: call}
}

// Flag returns a truth as the I32 result of a host.
func Flag(truth bool) uint64 { return uint64(dynamic.Bool(truth).Immediate()) }

// TrapOf returns the program's trap with a fixed message.
func (p *Program) TrapOf(message string) *vm.Trap {
	key := [2]string{1: message}
	if p.traps[key] == nil {
		p.traps[key] = &vm.Trap{Message: message}
	}
	return p.traps[key]
}

// DescribedTrap returns the program's trap for an operation and a fault. Its
// message comes from the first describe that is given for that pair.
func (p *Program) DescribedTrap(who, fault string, describe func(args []uint64) string) *vm.Trap {
	key := [2]string{who, fault}
	if p.traps[key] == nil {
		p.traps[key] = &vm.Trap{Message: who + ": " + fault, Describe: func(_ *vm.Machine, args []uint64) string { return describe(args) }}
	}
	return p.traps[key]
}

// StaticData returns the address of the program's one copy of the data with a name.
func (e Emitter) StaticData(name string, data []byte) *ir.Value {
	p := e.Program
	if p.data[name] == 0 {
		p.data[name] = p.AddData(data)
	}
	return e.Data(p.data[name])
}

// A Body emits a stub, given its parameters. It returns the result, or nil.
type Body func(e Emitter, args []*ir.Value) *ir.Value

// Define gives a function its body.
func (p *Program) Define(f *ir.Func, body Body) {
	e := Emitter{Builder: ir.NewBuilder(f), Program: p}
	if result := body(e, slices.Clone(f.Entry().Values)); f.Result == ir.Void {
		e.Return()
	} else {
		e.Return(result)
	}
	e.Finish()
}

// CallStub calls the stub with a name, which body emits the first time. So the
// name must say all that the body depends on.
func (e Emitter) CallStub(name string, result ir.Type, body Body, args ...*ir.Value) *ir.Value {
	p := e.Program
	if p.stubs[name] == nil {
		p.stubs[name] = p.NewFunc(name, ir.TypesOf(args), result)
		p.Define(p.stubs[name], body)
	}
	return e.Call(p.stubs[name], args...)
}

// compact makes a stub one that is never inlined, and whose loops are left alone.
// That suits a long one whose loops run only a few times.
func compact(body Body) Body {
	return func(e Emitter, args []*ir.Value) *ir.Value {
		e.Func.Compact = true
		return body(e, args)
	}
}
