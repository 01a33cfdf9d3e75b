// Package target says what the native engine needs from an instruction set.
//
// The register allocator decides where every value is, and then asks an
// Assembler for one operation at a time. So a target only selects and encodes.
//
// On every target, one register holds the address of the vm.Context and another
// the fuel. The stack pointer is the bottom of the frame that package layout has
// planned. A guest call may change every other register; a request of Go
// changes none, unless it is a bare one. Arguments that do not fit the registers go straight into their
// slots in the callee's frame.
package target

import (
	"math/bits"
	"unsafe"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A Reg is a register: an integer one below FirstFloat, else a float one. It is
// also its index in vm.Context.Registers.
type Reg uint8

// The ranges of registers.
const (
	FirstFloat Reg = 32
	NoReg      Reg = 64
)

// Regs is a set of registers.
type Regs uint64

// Set returns the set that holds just r, or none for NoReg.
func (r Reg) Set() Regs { return 1 << r }

// Has reports whether r is in the set.
func (s Regs) Has(r Reg) bool { return s&r.Set() != 0 }

// All yields the registers in the set.
func (s Regs) All(yield func(Reg) bool) {
	for s != 0 && yield(Reg(bits.TrailingZeros64(uint64(s)))) {
		s &= s - 1
	}
}

// A Convention says what the registers are for. Its pairs are indexed by
// layout.Class: integers, then floats.
type Convention struct {
	// Allocatable lists the registers that hold values, the preferred ones first.
	Allocatable [2][]Reg
	// Params lists those that carry arguments. The first also carries the result.
	Params [2][]Reg
	// Handle carries the handle in an indirect call.
	Handle Reg
	// Spare is not allocatable, and Assembler.Move changes it only to load a constant.
	Spare Reg
}

// ParamRegs hands out the registers of Convention.Params for a list of arguments.
type ParamRegs [2][]Reg

// Next returns the register for the next argument, or NoReg if it goes in its slot.
func (p *ParamRegs) Next(t ir.Type) Reg {
	regs := &p[0]
	if t == ir.F64 {
		regs = &p[1]
	}
	if len(*regs) == 0 {
		return NoReg
	}
	r := (*regs)[0]
	*regs = (*regs)[1:]
	return r
}

// A Kind is a sort of location.
type Kind uint8

// The kinds.
const (
	Register Kind = iota
	Stack         // at an offset from the stack pointer
	Context       // at an offset from the vm.Context
	Constant
)

// A Location is where 64 bits are.
type Location struct {
	Kind   Kind
	Reg    Reg
	Offset int32
	Value  *ir.Value // a Const or a Data
}

// In returns the location of a register.
func In(r Reg) Location { return Location{Reg: r} }

// Saved returns the location that keeps a register while Go runs.
func Saved(r Reg) Location { return Location{Kind: Context, Offset: RegistersOffset + 8*int32(r)} }

// Is reports whether l is a given register.
func (l Location) Is(r Reg) bool { return l.Kind == Register && l.Reg == r }

// IsFloat reports whether l is a float register.
func (l Location) IsFloat() bool { return l.Kind == Register && l.Reg >= FirstFloat }

// Offsets in the vm.Context.
const (
	ArgsOffset      = int32(unsafe.Offsetof(vm.Context{}.Args))
	ResultOffset    = int32(unsafe.Offsetof(vm.Context{}.Result))
	RequestOffset   = int32(unsafe.Offsetof(vm.Context{}.Request))
	SPOffset        = int32(unsafe.Offsetof(vm.Context{}.SP))
	PCOffset        = int32(unsafe.Offsetof(vm.Context{}.PC))
	FuelOffset      = int32(unsafe.Offsetof(vm.Context{}.Fuel))
	RegistersOffset = int32(unsafe.Offsetof(vm.Context{}.Registers))
	GoSPOffset      = int32(unsafe.Offsetof(vm.Context{}.Go))
	GoFPOffset      = GoSPOffset + 8
	GoPCOffset      = GoSPOffset + 16
)

// A Label is a place in the code of one function.
type Label int32

// A Symbol is a place outside a function: the index of another, or one of the constants.
type Symbol int32

// The symbols that are not functions.
const (
	StopSymbol     Symbol = -1 - iota // Glue.Stop
	BareStopSymbol                    // Glue.BareStop
	TableSymbol                       // the address of each function that has a handle
)

// A Relocation is a reference that Target.Patch completes.
type Relocation struct {
	Offset int32
	Symbol Symbol
}

// An Object is the code of one function.
type Object struct {
	Code []byte
	// Text is the number of bytes that are instructions. Constants may follow.
	Text        int
	Relocations []Relocation
}

// An Assembler emits one function.
type Assembler interface {
	// Offset returns the size of the code so far.
	Offset() int
	NewLabel() Label
	Bind(Label)
	// Align pads the code, so that a hot loop starts well.
	Align()

	// Accepts reports whether argument i of v may be a location of a kind
	// other than Register: Constant or Stack.
	Accepts(v *ir.Value, i int, kind Kind) bool
	// Clobbers returns the allocatable registers that Compute changes for v.
	// No argument is in one of them, but the result may be.
	Clobbers(v *ir.Value) Regs

	// Move copies 64 bits. It may change the flags.
	Move(to, from Location)
	// Compute emits a load, a store, or an operation that has no effect. The
	// result may share a register with any argument.
	Compute(v *ir.Value, result Reg, args []Location)
	// Branch goes to a label if a condition holds between two operands of type t.
	Branch(c ir.Cond, t ir.Type, a, b Location, to Label)
	Jump(Label)
	// Burn subtracts from the fuel, and goes to a label if that makes it negative.
	Burn(fuel int32, to Label)

	// Prologue makes a frame, and Return removes it and returns.
	Prologue(frameSize int)
	Return(frameSize int)
	// Call, CallIndirect and Request end with the instruction that calls, so that
	// Offset then gives the return address.
	Call(Symbol)
	CallIndirect()
	Request(request int32, stop Symbol)

	// Finish returns the code, or false if the function is too large for the target.
	Finish() (Object, bool)
}

// Glue is the code between Go and the guest, and the offsets of its parts.
//
// Go calls Enter, which loads the registers from the Context, switches to the
// stack at its SP, and calls its PC. When that returns, so does Enter, with 0.
// The guest calls Stop, which saves its state in the Context and seems to return
// from Enter, with the address of code that undoes that. Go jumps there to resume.
//
// BareStop is a Stop that leaves the allocatable registers to its caller, who knows
// which few of them are live. Moving all the rest would be half the cost of leaving.
type Glue struct {
	Code                  []byte
	Enter, Stop, BareStop int
}

// A Target is an instruction set.
type Target interface {
	Convention() *Convention
	NewAssembler() Assembler
	Glue() Glue
	// Patch completes the relocation at an offset of the linked code. It reports
	// whether the other offset is within reach.
	Patch(code []byte, at, to int) bool
	// Disassemble describes the instruction at an offset. It names a place that
	// the instruction refers to by calling name.
	Disassemble(code []byte, at int, name func(offset int) string) (text string, size int)
}
