// Package lift translates verified SnailVM code to the IR.
//
// Integers are I32 values. A string is the address of a dynamic.String. An array
// is the address of its length, which takes up the room of one element, and then
// its elements. No reference that code can read is null: where the machine has
// a zero value, there is the address of a static empty string or array.
//
// The verifier has followed the operand stack already, so none is kept here:
// each analysis.Value is an IR value, or a variable if paths join to make it.
package lift

import (
	"strings"

	"github.com/whelkvm/whelk/internal/format/snail/analysis"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/seq"
)

// A program is the state of lifting one module.
type program struct {
	*analysis.Program
	out     *lifter.Program
	funcs   []*ir.Func // by unit; nil where there is no body
	globals []*ir.Global
	// These are offsets in the static data.
	texts      dynamic.StaticStrings
	emptyArray int64

	classes      elementClasses
	shownGlobals []global
}

// Lift translates the code that can be reached.
func Lift(verified *analysis.Program, options lifter.Options) *lifter.Program {
	p := &program{Program: verified, out: lifter.NewProgram(options), funcs: make([]*ir.Func, verified.Units()), texts: dynamic.StaticStrings{}}
	p.declareClasses()
	p.emptyArray = p.out.AddData(make([]byte, 8))
	for i, t := range verified.GlobalTypes {
		p.addGlobal(verified.Globals[i].Name, t)
	}
	for unit, body := range verified.Bodies {
		if body != nil {
			p.funcs[unit] = p.out.Program.NewFunc(p.UnitName(unit), seq.Map(body.ParamTypes, machineType), machineType(body.ResultType))
		}
	}
	for unit, body := range verified.Bodies {
		if body != nil {
			p.liftFunction(unit, body)
		}
	}
	p.out.Entry = p.funcs[len(verified.Functions)]
	if options.Embedded {
		p.out.Call = p.exports().Call
	}
	return p.out
}

func (p *program) addGlobal(name string, t bytecode.Type) {
	g := p.out.NewGlobal(name, machineType(t), 0)
	if t.IsReference() {
		p.out.SetAddress(g.Offset, uint64(p.empty(t)))
	}
	if p.out.Options.Observe && !strings.HasPrefix(name, bytecode.TemporaryMark) {
		g.Shared, p.shownGlobals = true, append(p.shownGlobals, global{name, g.Offset, t})
	}
	p.globals = append(p.globals, g)
}

func machineType(t bytecode.Type) ir.Type {
	switch {
	case t.IsReference():
		return ir.I64
	case t.Base == bytecode.Void:
		return ir.Void
	}
	return ir.I32
}

func (p *program) text(s string) int64 { return p.texts.Offset(p.out.Program, s) }

// empty returns the offset of the zero value of a reference type.
func (p *program) empty(t bytecode.Type) int64 {
	if t.Dims > 0 {
		return p.emptyArray
	}
	return p.text("")
}
