// Package analysis works out what a whole ArkScript program can do, from its
// bytecode alone, so that the lifter need not emit what cannot happen.
//
// It answers four questions, each in a file of its own:
//
//   - stack.go: which instruction consumes which value, though nothing is ever popped.
//   - transfer.go: what types each value can have, and which functions each call can reach.
//     A generic function has an instance for each call (instances.go).
//   - scopes.go: which bindings a callee can see. All others can be registers.
//   - ownership.go: where a list is used for the last time, and so can change in place.
//     The same is asked of the lists within lists (items.go).
//
// A list of constants is one step, however long it is (literals.go).
//
// Only the first question is answered for an Unanalysed program, whose scopes stay real;
// entry.go says what more can be known of an entry at a prompt.
// Every answer errs on the safe side, and does so more as a program outgrows
// the bounds that keep the work close to linear. Those are on one value, one
// function or one call, or grow with the program, so that no part pays for another.
package analysis

import (
	"math/bits"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/cfg"
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/lift/typeflow"
	"github.com/whelkvm/whelk/internal/seq"
)

// Options say what may happen to a program besides being run.
type Options struct {
	// Open says that Go may read the globals and call the functions in them.
	Open bool
	// Hosted names the globals that Go binds to its own functions.
	Hosted []string
	// Unanalysed asks that nothing be assumed, as when more code may follow.
	Unanalysed bool
	// WholeStack asks for values that nothing can consume to be kept too.
	// Then each block is one instruction, or one method call.
	WholeStack bool
	// Cancel stops the analysis.
	Cancel cancel.Token
}

// A Program is a verified module and what is known about it.
type Program struct {
	*bytecode.Module
	Options
	Top       *Function   // the top level, which takes no arguments
	Functions []*Function // by page, and then the instances
	Names     []Name      // by symbol
	// Exported describes what Go may call, in a program that is Open or Unanalysed.
	Exported *Abstract

	types typeflow.Solver[*Function, Ownership]
	callGraph
	// foreign describes what comes from Go.
	foreign *Abstract
	// shadowedNames counts the names that have a Name.shadowIndex.
	shadowedNames int
	// assumesVisible says that any binding is taken to be visible to any search for its name.
	assumesVisible bool
	// instanceBudget is how many more instructions the instances may have.
	instanceBudget int
	numbers        []float64   // the constants that are, by index
	constants      []*Abstract // by index, once they are needed

	slabs struct {
		steps         seq.Slab[Step]
		stepLists     seq.Slab[*Step]
		values        seq.Slab[Value]
		valueLists    seq.Slab[*Value]
		blocks        seq.Slab[Block]
		blockLists    seq.Slab[*Block]
		edges         seq.Slab[Edge]
		edgeLists     seq.Slab[*Edge]
		variables     seq.Slab[Variable]
		variableLists seq.Slab[*Variable]
		symbols       seq.Slab[int]
		words         seq.Slab[uint64]
	}
	// scratch is room that each function, or each step, uses in turn.
	scratch struct {
		starts  []int
		blockAt []*Block
		stack   []*Value
		locals  []*Variable
		watched []*Abstract
		states  []bindingState
		demands []demand
	}
}

// cleared returns n zero items, in the room of an earlier slice if they fit.
func cleared[T any](room *[]T, n int) []T {
	*room = slices.Grow((*room)[:0], n)[:n]
	clear(*room)
	return *room
}

// A Function is one page, or an instance of one.
type Function struct {
	Page  int
	Arity int
	// Called says that the function may run. If not, it has no blocks.
	Called bool
	// Start leads to the first block, with Params on the stack.
	Start  Edge
	Params []*Value
	Blocks []*Block
	// Locals are the names that the function binds, and Fields those that its
	// closures capture. A function without fields never becomes a closure.
	Locals, Fields []*Variable

	// Code is that of the page.
	Code *cfg.Graph
	// HasRealStack says that some values are spilt.
	HasRealStack bool

	// captures says that it has a CAPTURE.
	captures bool
	// hasLists says that some value or capture of it may be a list.
	hasLists bool
	// queued is for a worklist.
	queued  bool
	node    int32             // its place in callGraph.nodes
	fields  map[int]*Variable // by symbol, unless there are few
	result  *Abstract
	spilt   *Abstract // all that the real stack may hold
	values  int
	callers []*Function
	callees []*Function
	// instanceIn is the function whose call this is an instance for, or nil.
	instanceIn *Function
	// instanceSizes, of an outermost instance, counts its instructions and those of the ones within it.
	instanceSizes int
	effects
}

// Result describes what the function returns. It is nil in an Unanalysed program.
func (f *Function) Result() *Abstract { return f.result }

// Values returns a bound on the IDs of the function's values.
func (f *Function) Values() int { return f.values }

// Number returns the value of a number constant.
func (p *Program) Number(index int) float64 { return p.numbers[index] }

// Global returns the top level's local for a symbol, or nil.
func (p *Program) Global(symbol int) *Variable { return p.Names[symbol].global }

// Field returns the field for a symbol, or nil.
func (f *Function) Field(symbol int) *Variable {
	if f.fields != nil {
		return f.fields[symbol]
	}
	return seq.Find(f.Fields, func(v *Variable) bool { return v.Symbol == symbol })
}

// A Block is steps that run in order. Its last step may be a jump, a return or a halt.
type Block struct {
	Index int
	Steps []*Step
	// Edges are the ways out: for a conditional jump, first the one that it takes.
	Edges []*Edge
	// Merges are the values that differ with the way in.
	Merges []*Value

	function *Function
	// arrivals are the ways in, in the order of the blocks that they come from.
	arrivals []*Edge
	// need is how many of the values on the stack at the start may be consumed,
	// and window holds them, unless need is unbounded.
	need   int
	window []*Value
	raises uint8 // of need
	stale  bool  // is for a worklist
}

// IsJoin reports whether there are several ways in.
func (b *Block) IsJoin() bool { return len(b.arrivals) > 1 }

// An Edge is a way into a block, and what must happen on the way.
type Edge struct {
	To *Block
	Fixups
	// Merged has a value for each of To.Merges.
	Merged []*Value
	// Spill is to be pushed on the real stack.
	Spill []*Value

	from  *Block   // nil for a function's Start
	stack []*Value // what To can consume
}

// IsPlain reports whether nothing happens on the way.
func (e *Edge) IsPlain() bool { return len(e.Fetch())+len(e.Merged)+len(e.Spill) == 0 }

// Fixups are what must be done to values before a step or an edge uses them.
// Few have anything to do, so the zero value takes little room.
type Fixups struct{ work *fixupWork }

type fixupWork struct {
	fetch, share []*Value
	// lastUses are borrowed from variables that will not be read again.
	lastUses []*Value
	// These two belong to a Step, and are here because few have either.
	field  *Variable
	within *Step
}

var noWork fixupWork

func (t Fixups) read() *fixupWork {
	if t.work == nil {
		return &noWork
	}
	return t.work
}

func (t *Fixups) write() *fixupWork {
	if t.work == nil {
		t.work = new(fixupWork)
	}
	return t.work
}

// Fetch returns what to pop from the real stack. That exists only where no
// bound holds for how many values will be consumed.
func (t Fixups) Fetch() []*Value { return t.read().fetch }

// Share returns what to mark as shared, where it is a list.
func (t Fixups) Share() []*Value { return t.read().share }

// A Step is one instruction, or all those of a literal.
type Step struct {
	*isa.Instr
	Fixups
	// Operands are in the order in which they were pushed.
	Operands []*Value
	Result   *Value
	// Local is the function's own binding of the symbol operand, if it has one anywhere.
	Local *Variable
	block *Block

	// Index is the place in the page. The HALT past the end of one has an index too.
	// First is the same, except in a literal.
	First, Index uint16
	// Bound says whether Local exists yet.
	Bound Certainty
	// InPlace says that nothing uses the list that this step updates again.
	InPlace bool
	// PrependsInPlace says the same of the list that is Prepended.
	PrependsInPlace bool
	// NonEscaping says that the result of a TAIL is only read, before anything can change.
	NonEscaping bool
	// Takes says that the result of an AT or HEAD is never read from its list again,
	// so that it has no other owner unless the list has.
	Takes bool
	// Moves says that a CAPTURE is the last use of its variable, so that the field is the only owner.
	Moves bool
	// ShareResult says to mark the result as shared, if it is a list.
	ShareResult bool
	isMethod    bool
}

// Field returns what a CAPTURE fills, or nil.
func (s *Step) Field() *Variable { return s.read().field }

// Within returns a later step that is about to replace an item of a list with this
// step's result, or nil. This one is then in place only if it updates that very item.
func (s *Step) Within() *Step { return s.read().within }

// A Certainty is the answer to a question about all the paths to a step.
type Certainty uint8

// The answers.
const (
	Never Certainty = iota
	Sometimes
	Always
)

// A Value is something on the operand stack.
type Value struct {
	*Abstract
	// Consumer is the step that takes the value, if that is in the block that made it.
	Consumer *Step
	producer *Step

	ID int32
	// Missing says that this is the nil that an empty stack yields.
	Missing bool
	used    bool
	// borrowed says that a parameter is borrowed; marked, that the producer shares its result.
	borrowed, marked bool
}

// Analyse studies a module that has been verified.
func Analyse(m *bytecode.Module, options Options) *Program {
	p := &Program{Module: m, Options: options, Names: make([]Name, len(m.Symbols))}
	functions := make([]Function, len(m.Pages))
	for page, code := range m.Pages {
		functions[page] = Function{Page: page, Arity: bytecode.Arity(code), Code: cfg.New(code)}
		p.Functions = seq.Push(p.Functions, &functions[page])
	}
	p.numbers = make([]float64, len(m.Constants))
	for i, c := range m.Constants {
		if c.Kind == bytecode.NumberConstant {
			p.numbers[i] = c.Number()
		}
	}
	p.Top = &Function{Code: p.Functions[0].Code}
	p.Unanalysed = p.Unanalysed || p.WholeStack || !p.findFields()
	if p.Unanalysed {
		p.traceAll()
		return p
	}
	p.Functions[0] = p.Top
	p.solve()
	p.placeVariables()
	p.assignOwners()
	return p
}

// traceAll lets every function that has a constant be called from anywhere.
func (p *Program) traceAll() {
	p.Exported = p.newAbstract()
	p.trace(p.Top)
	for _, c := range p.Constants {
		if c.Kind == bytecode.FunctionConstant && c.Page < len(p.Pages) && !p.Functions[c.Page].Called {
			p.trace(p.Functions[c.Page])
			p.Exported.Escaped.Functions = append(p.Exported.Escaped.Functions, p.Functions[c.Page])
		}
	}
}

// steps yields every step of the function.
func (f *Function) steps(yield func(*Step) bool) {
	for _, b := range f.Blocks {
		for _, s := range b.Steps {
			if !yield(s) {
				return
			}
		}
	}
}

// MadeBy returns the operands of the step that made v, if that has an opcode, or else nil.
func (v *Value) MadeBy(op *isa.Op) []*Value {
	if v.producer == nil || v.producer.Op != op {
		return nil
	}
	return v.producer.Operands
}

// Callee returns the value that a CALL calls.
func (s *Step) Callee() *Value { return s.Operands[len(s.Operands)-1] }

// Arguments returns the arguments of a CALL.
func (s *Step) Arguments() []*Value { return s.Operands[:len(s.Operands)-1] }

// Builtin returns the builtin that s is sure to call.
func (s *Step) Builtin() (bytecode.Builtin, bool) {
	if s.Op != bytecode.Call {
		return 0, false
	}
	callee := s.Callee()
	only := callee.Tags == Builtin && bits.OnesCount64(callee.Builtins) == 1 && callee.Builtins != hosted
	return bytecode.Builtin(bits.TrailingZeros64(callee.Builtins)), only
}

// IsCalledDirectly reports whether a value is only the callee of a call that needs no more
// than to know which function that is.
func (v *Value) IsCalledDirectly() bool {
	call := v.Consumer
	if call == nil || call.Op != bytecode.Call || call.Callee() != v {
		return false
	}
	_, isBuiltin := call.Builtin()
	return isBuiltin || v.Tags == Plain && len(v.Functions) == 1 && v.Functions[0].Arity == call.Arg()
}

// Receiver returns the closure whose method a CALL calls, or nil.
func (s *Step) Receiver() *Value {
	if !s.isMethod {
		return nil
	}
	return s.Callee().producer.Operands[0]
}
