// Package analysis finds the functions in code that has none.
//
// A routine is the code that can be reached from the target of a CALL. It is
// closed if nothing can tell its frame from registers: the stack has one height
// at each instruction and never sinks below fp, every RET drops the same number
// of arguments, the saved words are left alone, it writes no word of its caller's
// that outlives the call, and it calls only closed routines.
//
// All other code is open, and runs with the stack in memory. It is cut into
// fragments: pieces in which the height, counted from the piece's start, is
// static. A fragment's assumptions are tested as it is entered, so a wrong guess
// here costs time and never changes a result.
//
// Places in the code are instruction indexes. Routines and fragments may share
// code; budgets keep the total linear.
package analysis

import (
	"encoding/binary"

	"github.com/whelkvm/whelk/internal/bytecode/cfg"
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
)

// A Program is what is known of an image's code.
type Program struct {
	*cfg.Graph
	Image *bytecode.Image
	// Top is the code at the entry point, which has no frame. If it is closed,
	// so is all that can run, and there are no fragments.
	Top *Routine
	// Routines holds the routines by their start.
	Routines  map[int]*Routine
	Fragments []*Fragment
	// Indirect lists the closed routines that CALLI is expected to call. All
	// take and drop the same number of arguments.
	Indirect []*Routine

	services map[int]bytecode.Service
	cancel   cancel.Token
}

// Analyse finds the shape of a verified image. Services has every syscall that
// exists, and exported any routines that may be called from outside.
func Analyse(image *bytecode.Image, services map[int]bytecode.Service, stop cancel.Token, exported ...int) *Program {
	p := &Program{Graph: cfg.New(image.Code), Image: image, Routines: map[int]*Routine{}, services: services, cancel: stop}
	entry, _ := image.InstrAt(image.Entry)
	frames := newFrameAnalysis(p)
	p.Top = frames.newRoutine(entry)
	frames.finish()
	if !p.Top.Closed {
		taken := p.addressTaken()
		frames.proveAll(p.called())
		frames.proveAll(taken)
		p.Indirect = commonestArity(p, taken)
		p.Fragments = findFragments(p, taken)
	}
	frames.proveAll(exported)
	return p
}

// Callee returns the routine that the CALL at i calls.
func (p *Program) Callee(i int) *Routine { return p.Routines[p.Target(i)] }

// effect returns how many words an instruction pops and pushes, and whether
// the next instruction may follow. It does not serve calls, RET or LEAVE.
func (p *Program) effect(in isa.Instr) (pops, pushes int, continues bool) {
	p.cancel.Check() // every walk of the code comes through here
	switch in.Op {
	case bytecode.Enter:
		return 0, in.Arg(), true
	case bytecode.Syscall:
		service, exists := p.services[in.Arg()]
		return service.Pops, service.Pushes, exists && in.Arg() != bytecode.SysExit
	}
	return in.Op.Pops, in.Op.Pushes, in.Op.FallsThrough()
}

// noFallThrough reports whether control cannot fall into instruction i.
func (p *Program) noFallThrough(i int) bool {
	const longestPadding = 64 // of NOPs from .align; the bound keeps a long run of them linear
	for first := max(0, i-longestPadding); i > first && p.Instrs[i-1].Op == bytecode.Nop; {
		i--
	}
	if i == 0 {
		return true
	}
	_, _, continues := p.effect(p.Instrs[i-1])
	return !continues
}

// called returns the target of every CALL.
func (p *Program) called() (starts []int) {
	for i, in := range p.Instrs {
		if in.Op == bytecode.Call {
			starts = append(starts, p.Target(i))
		}
	}
	return starts
}

// addressTaken returns the likely targets of computed calls and forged returns:
// instructions that nothing falls into, whose address is in a PUSHI or in the data.
func (p *Program) addressTaken() (taken []int) {
	seen := make([]bool, p.Image.Code.Size())
	consider := func(address uint32) {
		if int(address) >= len(seen) || seen[address] {
			return
		}
		seen[address] = true
		if i, found := p.Image.InstrAt(int(address)); found && p.noFallThrough(i) {
			taken = append(taken, i)
		}
	}
	for _, in := range p.Instrs {
		if in.Op == bytecode.PushI {
			consider(uint32(in.Arg()))
		}
	}
	for data := p.Image.Data; len(data) >= 4; data = data[1:] {
		consider(binary.LittleEndian.Uint32(data))
	}
	return taken
}

// commonestArity returns the largest group of closed routines, among the given
// ones, that can be called alike.
func commonestArity(p *Program, starts []int) (largest []*Routine) {
	groups := map[int][]*Routine{}
	for _, start := range starts {
		if r := p.Routines[start]; r.Closed && r.Returns && r.Params == r.Args {
			groups[r.Args] = append(groups[r.Args], r)
			if len(groups[r.Args]) > len(largest) {
				largest = groups[r.Args]
			}
		}
	}
	return largest
}
