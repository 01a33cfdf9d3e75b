// Package lift translates a StackVM-32 image to the IR.
//
// Closed routines, as package analysis proves them, become functions whose frames
// are SSA values. If any code is open, the entry function is a dispatcher over
// the machine's real state, with the stack in memory. At each address it calls
// the fragment or closed routine that starts there, and where there is none, or
// its assumptions do not hold, it interprets one instruction. So the interpreter
// alone decides what odd code means, and the rest only does the same faster.
//
// Closed routines use the engine's call stack, so the depth at which the stack
// overflows is not the same for them as for open code. The specification leaves
// that depth open.
package lift

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/zvm/analysis"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// The alias classes of memory.
const (
	linearClass   ir.AliasClass = 1 + iota
	pagesClass                  // which pages of linear memory have been charged for
	stackClass                  // the words of the stack in memory
	registerClass               // that stack's sp, fp, ip, address and size
	tableClass                  // the code, and what starts at each address in it
)

// A program is an image that is being lifted.
type program struct {
	*lifter.Program
	image    *bytecode.Image
	analysis *analysis.Program
	code     *lifter.Code
	memory   *memory
	syscalls map[int]syscall
	traps    map[string]*vm.Trap
	// machine is nil unless there is open code.
	machine *machine

	funcs   map[*analysis.Routine]*ir.Func
	pending []*analysis.Routine
}

// Lift translates a verified image. It fails only if a host does not suit the machine.
func Lift(image *bytecode.Image, options lifter.Options) (*lifter.Program, error) {
	p := &program{Program: lifter.NewProgram(options), image: image,
		traps: map[string]*vm.Trap{}, funcs: map[*analysis.Routine]*ir.Func{}}
	p.DeclareClass(linearClass, "linear", 0)
	p.DeclareClass(pagesClass, "pages", 0)
	p.DeclareClass(stackClass, "stack", 0)
	p.DeclareClass(registerClass, "register", ir.Safe)
	p.DeclareClass(tableClass, "table", ir.Immutable)
	p.memory = newMemory(p)
	if err := p.defineSyscalls(); err != nil {
		return nil, err
	}
	services := map[int]bytecode.Service{}
	for number, s := range p.syscalls {
		services[number] = s.Service
	}
	exported := p.exported()
	p.analysis = analysis.Analyse(image, services, options.Cancel, exported...)
	p.code = lifter.NewCode(p.analysis.Graph, 0)
	p.unjoinGuards()

	if p.analysis.Top.Closed {
		p.Entry = p.funcOf(p.analysis.Top)
	} else {
		p.Entry = p.liftOpenCode()
	}
	if options.Embedded {
		p.Call = p.exports(exported).Call
	}
	for ; len(p.pending) > 0; p.pending = p.pending[1:] {
		p.liftRoutine(p.pending[0])
	}
	return p.Program, nil
}

// funcOf returns the function of a closed routine, whose body is lifted later.
func (p *program) funcOf(r *analysis.Routine) *ir.Func {
	if p.funcs[r] == nil {
		result := ir.I32
		if r == p.analysis.Top {
			result = ir.Void
		}
		p.funcs[r], p.pending = p.NewFunc(p.nameOf(r.Start), words(r.Params), result), append(p.pending, r)
	}
	return p.funcs[r]
}

// NewFunc adds an empty function.
func (p *program) NewFunc(name string, params []ir.Type, result ir.Type) *ir.Func {
	return p.Program.Program.NewFunc(name, params, result)
}

func (p *program) offsetOf(i int) int { return int(p.code.Place(i).Offset) }

func (p *program) nameOf(i int) string { return p.image.NameAt(p.offsetOf(i)) }

// words returns the types of n words.
func words(n int) []ir.Type { return slices.Repeat([]ir.Type{ir.I32}, n) }

// A function emits the IR of one function. Its Stack holds the top words of the machine's stack.
type function struct {
	*lifter.Func
	p *program
	// upperBounds holds what guards in the present block have shown values to be less than.
	upperBounds map[*ir.Value]int64
	boundsBlock *ir.Block
}

func (p *program) begin(f *ir.Func) *function {
	return &function{Func: p.Program.NewFunc(f, p.code), p: p}
}
