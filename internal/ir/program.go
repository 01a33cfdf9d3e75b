package ir

import (
	"encoding/binary"
	"slices"

	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
)

// A Program is a whole guest.
type Program struct {
	Funcs []*Func
	// Table holds the functions that have a handle: those that CallIndirect and
	// vm.Machine.Call can reach.
	Table   []*Func
	Globals []*Global
	Hosts   seq.Pool[*Host]
	Traps   seq.Pool[*vm.Trap]
	Classes []ClassInfo
	Static  vm.Static

	// Entry is the function that runs the program. Unless that is Partial it has
	// no parameters, and runs once on a machine.
	Entry *Func
	// Partial says that this is only a part of the guest. The rest runs before and
	// after each call of Entry, and within the hosts that call it.
	Partial bool
	// Threads says that within a host that re-enters, any call in progress may go on.
	Threads bool
	// OpenWorld says that Go may use any global, and call any function that has a
	// handle, at any time. Otherwise it does so only in the hosts that say so.
	OpenWorld bool

	// Cancel is checked by whatever walks a function's blocks, and so by every stage.
	Cancel cancel.Token

	slabs slabs
}

// A Global is a variable in the static data.
type Global struct {
	Name   string
	Type   Type
	Index  int
	Offset int64
	// Shared says that host functions read or write it, through its Offset.
	// Those that write it must have AllGlobals in their Writes.
	Shared bool
	// Tags, in a Partial program, has every tag that it may have when Entry is called.
	Tags Tags
}

// Set returns a set that holds g.
func (g *Global) Set() AliasSet { return GlobalSet(int64(g.Index)) }

// GlobalSet returns a set that holds the global with the given index.
func GlobalSet(index int64) AliasSet { return 1 << (firstGlobalBit + index%(64-firstGlobalBit)) }

// A Host is Go code that a program calls.
type Host struct {
	Name   string
	Params []Type // at most vm.MaxHostArgs
	Result Type
	// Tags, unless it is empty, has every tag that a Tagged result may have.
	Tags Tags
	// Writes has the alias classes that it may change, in objects that it did not make.
	Writes AliasSet
	// Pure says that equal arguments give equal results, that it cannot fail,
	// and that it does nothing else.
	Pure bool
	// Reenters says that it may call vm.Machine.Call, and so change anything.
	Reenters bool
	Call     vm.HostFunc
}

// ClassInfo describes an alias class.
type ClassInfo struct {
	Name  string
	Flags ClassFlags
}

// NewProgram returns an empty program.
func NewProgram() *Program {
	return &Program{Classes: []ClassInfo{Internal: {Name: "internal"}, Volatile: {Name: "volatile"}, Spills: {Name: "spills"}}}
}

// DeclareClass describes an alias class, which is from 1 to MaxClasses. A format
// numbers its alias classes with constants, so that its hosts can name them.
func (p *Program) DeclareClass(r AliasClass, name string, flags ClassFlags) {
	p.Classes[r] = ClassInfo{name, flags}
}

// Has reports whether an alias class has all the given flags.
func (p *Program) Has(r AliasClass, flags ClassFlags) bool { return p.Classes[r].Flags&flags == flags }

// Handle returns the number by which f is called indirectly. Giving a function
// a handle hides its callers from the optimiser, so ask only when it is needed.
func (p *Program) Handle(f *Func) int {
	if f.handle == 0 {
		p.Table = append(p.Table, f)
		f.handle = len(p.Table)
	}
	return f.handle - 1
}

// Forward gives the next handle to a function that may have any number of them.
// It finds the one that it was called by at vm.CalleeOffset.
func (p *Program) Forward(f *Func) { p.Table, f.handle = append(p.Table, f), -1 }

// Size returns the number of values in all the functions.
func (p *Program) Size() (n int) {
	for _, f := range p.Funcs {
		n += f.Size()
	}
	return n
}

// HostIndex returns the number of a host in the program, adding it if need be.
func (p *Program) HostIndex(h *Host) int64 { return int64(p.Hosts.Index(h)) }

// TrapIndex returns the number of a trap in the program, adding it if need be.
func (p *Program) TrapIndex(t *vm.Trap) int64 { return int64(p.Traps.Index(t)) }

// AddData appends static data, and returns its offset, a multiple of 8. The
// collector does not look at it.
func (p *Program) AddData(data []byte) int64 {
	offset := vm.DataOffset + int64(len(p.Static.Data))
	if len(p.Static.Data)+len(data)+7 > cap(p.Static.Data) {
		p.Static.Data = slices.Grow(p.Static.Data, len(p.Static.Data)+len(data)+7) // append would grow it in smaller steps
	}
	p.Static.Data = append(append(p.Static.Data, data...), make([]byte, -len(data)&7)...)
	return offset
}

// AddRoots appends zeroed words of static data that keep objects alive.
func (p *Program) AddRoots(words int) int64 {
	offset, roots := p.AddData(make([]byte, 8*words)), p.Static.Roots
	if n := len(roots); n > 0 && roots[n-1].Offset+8*roots[n-1].Words == offset {
		roots[n-1].Words += int64(words)
	} else {
		p.Static.Roots = append(p.Static.Roots, vm.Range{Offset: offset, Words: int64(words)})
	}
	return offset
}

// SetWord sets the first value of a word of static data.
func (p *Program) SetWord(offset int64, word uint64) {
	binary.LittleEndian.PutUint64(p.Static.Data[offset-vm.DataOffset:], word)
}

// Word returns the first value of a word of static data, before any relocation.
func (p *Program) Word(offset int64) uint64 {
	return binary.LittleEndian.Uint64(p.Static.Data[offset-vm.DataOffset:])
}

// SetAddress makes a word of static data start as the address of other static
// data. The target is an offset, with a Tag's Prefix if it is to be Tagged.
func (p *Program) SetAddress(offset int64, target uint64) {
	p.SetWord(offset, target)
	p.Static.Relocations = seq.Push(p.Static.Relocations, offset)
}

// NewGlobal adds a global that starts as the given bits. For one that starts as
// an address, call SetAddress with its Offset.
func (p *Program) NewGlobal(name string, t Type, first uint64) *Global {
	g := &Global{Name: name, Type: t, Index: len(p.Globals), Offset: p.AddRoots(1)}
	p.SetWord(g.Offset, first)
	p.Globals = append(p.Globals, g)
	return g
}

// Keep removes the functions that are not wanted. None that is left may call them.
func (p *Program) Keep(wanted func(*Func) bool) {
	old := p.Funcs
	p.Funcs = seq.Filter(old, wanted)
	if len(p.Funcs) == len(old) {
		return
	}
	for i, f := range p.Funcs {
		f.Index = i
	}
	for _, f := range p.Funcs {
		for v := range f.Values {
			if v.Op == Call {
				v.Aux = int64(old[v.Aux].Index)
			}
		}
	}
}

// DropTable takes away all handles, from a program that cannot use them.
func (p *Program) DropTable() {
	for _, f := range p.Table {
		f.handle = 0
	}
	p.Table = nil
}

// NewImage returns an image with the program's static data and hosts, and no code yet.
func (p *Program) NewImage() *vm.Image { return p.NextImage(new(vm.Image)) }

// NextImage is NewImage for a program that has grown since its last image. Only what is new costs anything.
func (p *Program) NextImage(last *vm.Image) *vm.Image {
	static := p.Static // a copy, so that the IR can be collected
	image := &vm.Image{Static: &static, Hosts: last.Hosts}
	for _, h := range p.Hosts.Values[len(last.Hosts):] {
		image.Hosts = append(image.Hosts, vm.Host{Call: h.Call, Args: len(h.Params), Narrow: h.Result == I32})
	}
	return image
}
