// Package bytecode is the ktvm module: its opcodes, its .ktb file and its listing.
//
// A module is two pools of constants and a list of functions with typed
// signatures. A function's slots and operand stack have no declared types;
// package analysis infers them. Decode and Assemble check only the syntax of
// their input, so that a faulty module can still be listed.
//
// Every module has one encoding: Encode gives back the bytes that Decode read.
package bytecode

import (
	"sort"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/source"
)

// MaxSlots is the number of slots that an operand can name.
const MaxSlots = 1 << 24

// A Module is a whole program.
type Module struct {
	Ints   []int64
	Floats []float64
	Funcs  []*Func
	Entry  int // the index of the function that runs first

	// Origin says what is known of the source, and Source is that file's name.
	Origin Origin
	Source string
}

// An Origin says where a module's source positions are kept.
type Origin uint8

// The origins.
const (
	Stripped Origin = iota // there are none to write to a file
	Compiled               // in the spans of its code
	Marked                 // in the Marks of its functions
)

// A Func is one function.
type Func struct {
	Name   string
	Params []Param
	Result Type
	// External says that the embedding program supplies the function, which
	// then has no code and no slots but its parameters.
	External bool
	Slots    int // parameters included
	Code     *isa.Code

	End       source.Span // the closing brace, if the module is Compiled
	Marks     []Mark      // in rising order of offset
	Variables []Variable
}

// A Param is one parameter, and the slot with its number.
type Param struct {
	Name string
	Type Type
}

// A Mark gives the source position of the code from Offset up to the next mark.
type Mark struct{ Offset, Line, Column int }

// A Variable gives a name to a slot, over a range of code offsets.
type Variable = isa.Variable

// Place names function number index in errors.
func (m *Module) Place(index int) isa.Place {
	return isa.Place{Unit: index, Name: "function " + m.Funcs[index].Name}
}

// ParamVariables returns the parameters as variables of the whole function.
func (f *Func) ParamVariables() (variables []Variable) {
	for slot, p := range f.Params {
		variables = append(variables, Variable{Name: p.Name, Slot: slot, End: f.Code.Size()})
	}
	return variables
}

// SpanAt returns the text that the instruction at offset, or the end of the
// code, was compiled or assembled from.
func (f *Func) SpanAt(offset int) source.Span {
	if offset == f.Code.Size() && f.End.File != nil {
		return f.End
	}
	return f.Code.SpanAt(offset)
}

// MarkAt returns the mark that covers offset; its Line is 0 if there is none.
func (f *Func) MarkAt(offset int) Mark {
	if i := sort.Search(len(f.Marks), func(i int) bool { return f.Marks[i].Offset > offset }); i > 0 {
		return f.Marks[i-1]
	}
	return Mark{}
}

// marksFromSpans makes the marks of a compiled function. There is one wherever
// the line changes, and one at each place that a stack trace can name.
func (f *Func) marksFromSpans() []Mark {
	var marks []Mark
	line := 0
	mark := func(offset int, at source.Span) {
		p := at.Position()
		marks, line = append(marks, Mark{offset, p.Line, p.Column}), p.Line
	}
	for i, at := range f.Code.Spans {
		if in := f.Code.Instrs[i]; canStop(in) || at.Line() != line {
			mark(in.Offset, at)
		}
	}
	if f.End.File != nil {
		mark(f.Code.Size(), f.End)
	}
	return marks
}

// canStop reports whether a trap, a limit or a call can leave a frame at in.
func canStop(in isa.Instr) bool {
	switch in.Op {
	case DivInt, ModInt, Call, NewIntArray, NewFloatArray, NewBoolArray, ArrayLoad, ArrayStore, Print, PrintArray:
		return true
	}
	return in.HasTarget() && in.Arg() <= 0
}
