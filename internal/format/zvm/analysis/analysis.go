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
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
)

// A Shape is what is known of an image's code.
type Shape struct {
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
}

// Analyse finds the shape of a verified image. Services has every syscall that
// exists, and exported any routines that may be called from outside.
func Analyse(image *bytecode.Image, services map[int]bytecode.Service, exported ...int) *Shape {
	s := &Shape{Graph: cfg.New(image.Code), Image: image, Routines: map[int]*Routine{}, services: services}
	entry, _ := image.InstrAt(image.Entry)
	p := newProver(s)
	s.Top = p.prove(entry)
	if !s.Top.Closed {
		named := s.namedByValue()
		p.proveAll(s.called())
		p.proveAll(named)
		s.Indirect = commonestArity(s, named)
		s.Fragments = cut(s, named)
	}
	p.proveAll(exported)
	return s
}

// Callee returns the routine that the CALL at i calls.
func (s *Shape) Callee(i int) *Routine { return s.Routines[s.Target(i)] }

// effect returns how many words an instruction pops and pushes, and whether
// the next instruction may follow. It does not serve calls, RET or LEAVE.
func (s *Shape) effect(in isa.Instr) (pops, pushes int, continues bool) {
	switch in.Op {
	case bytecode.Enter:
		return 0, in.Arg(), true
	case bytecode.Syscall:
		service, exists := s.services[in.Arg()]
		return service.Pops, service.Pushes, exists && in.Arg() != bytecode.SysExit
	}
	return in.Op.Pops, in.Op.Pushes, in.Op.FallsThrough()
}

// isolated reports whether control cannot fall into instruction i.
func (s *Shape) isolated(i int) bool {
	const longestPadding = 64
	for first := max(0, i-longestPadding); i > first && s.Instrs[i-1].Op == bytecode.Nop; {
		i--
	}
	if i == 0 {
		return true
	}
	_, _, continues := s.effect(s.Instrs[i-1])
	return !continues
}

// called returns the target of every CALL.
func (s *Shape) called() (starts []int) {
	for i, in := range s.Instrs {
		if in.Op == bytecode.Call {
			starts = append(starts, s.Target(i))
		}
	}
	return starts
}

// namedByValue returns the likely targets of computed calls and forged returns:
// isolated instructions whose address is in a PUSHI or in the data.
func (s *Shape) namedByValue() (named []int) {
	seen := make([]bool, s.Image.Code.Size())
	consider := func(address uint32) {
		if int(address) >= len(seen) || seen[address] {
			return
		}
		seen[address] = true
		if i, found := s.Image.InstrAt(int(address)); found && s.isolated(i) {
			named = append(named, i)
		}
	}
	for _, in := range s.Instrs {
		if in.Op == bytecode.PushI {
			consider(uint32(in.Arg()))
		}
	}
	for data := s.Image.Data; len(data) >= 4; data = data[1:] {
		consider(binary.LittleEndian.Uint32(data))
	}
	return named
}

// commonestArity returns the largest group of closed routines, among the given
// ones, that can be called alike.
func commonestArity(s *Shape, starts []int) (largest []*Routine) {
	groups := map[int][]*Routine{}
	for _, start := range starts {
		if r := s.Routines[start]; r.Closed && r.Returns && r.Params == r.Args {
			groups[r.Args] = append(groups[r.Args], r)
			if len(groups[r.Args]) > len(largest) {
				largest = groups[r.Args]
			}
		}
	}
	return largest
}
