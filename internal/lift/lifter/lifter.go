// Package lifter is what all formats share in turning stack code into the IR.
//
// A format's lifter walks its bytecode once, with a Func. The operand stack
// holds IR values, so pushing and popping cost nothing, and locals are IR
// variables. The Func makes the blocks, joins the stacks, gives each value its
// position, and adds the counting or watching that the Options ask for.
package lifter

import (
	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
)

// Options say what a lifted program must do besides run.
type Options struct {
	// Steps counts instructions against the step limit.
	Steps bool
	// Stoppable obeys vm.Machine.Stop, at the start of each function and at each jump back.
	Stoppable bool
	// Observe shows each instruction to the machine's Probe before it runs.
	// Every instruction must then be lifted by itself, and the program is not optimised.
	Observe bool
	// Sample polls at every instruction, so that a profiler can see any of them.
	Sample bool
	// MeterMemory charges for linear memory as it is touched. It is asked for
	// when all of it would take over half of the memory limit.
	MeterMemory bool
	// Embedded keeps globals and functions, for Program.Call.
	Embedded bool
	// Hosts are the functions that the embedding program offers.
	Hosts []*exchange.Function
	// Cancel stops the analysis and the lifting.
	Cancel cancel.Token
}

// SampleFuel is what each instruction burns under Options.Sample. It dwarfs
// what loops and calls burn, which would otherwise draw the samples to them.
const SampleFuel = 256

// A Program is a lifted module.
type Program struct {
	*ir.Program
	Options Options
	// Call calls a guest function by name, from within vm.Machine.Run, and maybe
	// from within a host function. A format sets it if Options.Embedded. The
	// error is exchange.ErrNoFunction, or says that a value cannot cross.
	Call func(m *vm.Machine, name string, args []exchange.Value) (exchange.Value, error)

	probe probe
}

// sessionRoom is how much static data the entries of a session may add to that of the first.
const sessionRoom = 64 << 20

// OpenToEntries readies a program for a session, whose later entries will add to it.
func (p *Program) OpenToEntries() { p.OpenWorld, p.Static.Spare = true, sessionRoom }

// NewProgram returns an empty program.
func NewProgram(options Options) *Program {
	p := &Program{Program: ir.NewProgram(), Options: options}
	p.OpenWorld = options.Embedded
	p.Cancel = options.Cancel
	p.probe.host = &ir.Host{Name: "observe", Params: []ir.Type{ir.I32}, Call: p.probe.call}
	return p
}

// HostNamed returns the embedding program's function of that name, or nil.
func (o Options) HostNamed(name string) *exchange.Function {
	return seq.Find(o.Hosts, func(f *exchange.Function) bool { return f.Name == name })
}
