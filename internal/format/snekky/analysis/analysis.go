// Package analysis works out from Snekky bytecode what its file does not say:
// the blocks of each function, which function owns each slot and what the slot
// holds, how high the operand stack is, and which loops are for loops.
//
// It reads only the code and the constants of a verified module, so that a
// file from any compiler yields the same facts. Every fact holds on all runs;
// where none can be proved, the lifter falls back to the general case. Time is
// near-linear in the size of the code.
package analysis

import (
	"github.com/whelkvm/whelk/internal/bytecode/cfg"
	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/graph"
	"github.com/whelkvm/whelk/internal/seq"
)

// A Program is a module and the facts about it. Instructions go by index.
type Program struct {
	*bytecode.Module
	// Functions holds the top level and then the others, in order of address.
	Functions []*Function
	Variables []*Variable

	// Records are in order of address.
	Records []*Record
	Members map[string]*MemberUse
	// Linked says that closures hold a chain of frames; see captures.go.
	Linked bool

	records     map[int]*Record
	assignments map[int]*Assignment
	options     Options
	layout      *bytecode.Layout
	blocks      []*Block
	blockOf     []int32 // by instruction, and for the end
	graph       *cfg.Graph
	flow        *graph.Flow
	variableAt  []*Variable
	changes     *Changes
	loops       map[int]*Loop
	startsPart  []bool // by instruction: it is a key of loops
	operands    seq.Slab[operand]
	sources     []int // room for follow
}

// Options say what must be assumed about the world outside a module.
type Options struct {
	// Open says that other code may run, as other entries at a prompt do. The slots
	// below Inherited are variables of that code, and a value left at the end counts.
	Open      bool
	Inherited int
	// Changes is what that code has been able to do to the namespaces so far, and the
	// module's own are added to it. If it is nil, that code may do anything to them.
	Changes *Changes
	// Exposed holds the slots of the top level that other code may read, and
	// Assignable those that it may write too.
	Exposed, Assignable map[int]bool
	// Observed puts every variable in memory, where a debugger can find it, and
	// leaves for loops as they are written. It is only for an open program.
	Observed bool
	// Cancel stops the analysis.
	Cancel cancel.Token
}

// outlivesFailure reports whether closures may still run after a run-time error.
func (o Options) outlivesFailure() bool { return o.Open || o.Exposed != nil }

// A Function is a function literal, or the top level.
type Function struct {
	bytecode.Body
	Index  int
	Outer  *Function // nil for the top level
	Depth  int
	Blocks []*Block // those that control can reach, in order of address
	// Variables lists those that the function owns.
	Variables []*Variable
	// Reach is the least Depth of a function, other than the top level, whose
	// frame this one or one nested in it uses; at most its own Depth.
	Reach int
	// Captures lists what its closures hold, unless the program is Linked.
	Captures []*Variable
	// Escapes says that a closure of the function may be seen by anything but a
	// Call whose Callee is known.
	Escapes bool
	// DynamicDepth is how many values of the dynamic stack, which lies under the
	// static one, an instruction can come to see; or Unbounded.
	DynamicDepth int
}

// IsTop reports whether f is the top level.
func (f *Function) IsTop() bool { return f.Outer == nil }

// Closed reports whether f needs no frame from outside, so that all its
// closures are alike.
func (f *Function) Closed() bool { return f.Reach == f.Depth }

// Analyse studies a verified module.
func Analyse(m *bytecode.Module, options Options) (*Program, error) {
	layout, err := m.Layout()
	if err != nil {
		return nil, err
	}
	p := &Program{Module: m, options: options, layout: layout}
	functions := make([]Function, len(layout.Bodies))
	for i, body := range layout.Bodies {
		f := &functions[i]
		f.Body, f.Index = body, i
		if body.Parent >= 0 {
			f.Outer = p.Functions[body.Parent]
			f.Depth = f.Outer.Depth + 1
		}
		f.Reach = f.Depth
		p.Functions = append(p.Functions, f)
	}
	p.findBlocks()
	for _, f := range p.Functions {
		options.Cancel.Check()
		p.measureStack(f)
	}
	p.findVariables()
	p.findValues()
	p.findTables()
	p.findMembers()
	p.findEscapes()
	p.placeVariables()
	p.findCaptures()
	p.findEscapingFunctions()
	if !options.Observed {
		p.findLoops()
	}
	p.findNumbers()
	return p, nil
}

// Graph returns the control-flow graph.
func (p *Program) Graph() *cfg.Graph { return p.graph }

// FunctionAt returns the function that instruction i belongs to.
func (p *Program) FunctionAt(i int) *Function {
	if i == len(p.layout.BodyOf) {
		return p.Functions[0]
	}
	return p.Functions[p.layout.BodyOf[i]]
}

// FunctionOf returns the function that constant k stands for, or nil.
func (p *Program) FunctionOf(k int) *Function {
	if p.Constants[k].Kind != bytecode.Function {
		return nil
	}
	return p.Functions[p.layout.Functions[k]]
}
