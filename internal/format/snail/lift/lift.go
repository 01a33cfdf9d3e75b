// Package lift translates verified SnailVM code to the IR.
//
// Integers are I32 values. A string is the address of a dynamic.String. An array
// is the address of its length, which takes up the room of one element, and then
// its elements. No reference that code can read is null: where the machine has
// a zero value, there is the address of a static empty string or array.
//
// The verifier has followed the operand stack already, so none is kept here:
// each verify.Value is an IR value, or a variable if paths join to make it.
package lift

import (
	"strings"

	"github.com/whelkvm/whelk/internal/format/snail/analysis"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// A module is the state of lifting one program.
type module struct {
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

// Program lifts p.
func Program(p *analysis.Program, options lifter.Options) *lifter.Program {
	m := &module{Program: p, out: lifter.NewProgram(options), funcs: make([]*ir.Func, p.Units()), texts: dynamic.StaticStrings{}}
	m.declareClasses()
	m.emptyArray = m.out.AddData(make([]byte, 8))
	for i, t := range p.GlobalTypes {
		m.addGlobal(p.Globals[i].Name, t)
	}
	for unit, body := range p.Bodies {
		if body != nil {
			m.declare(unit, body)
		}
	}
	for unit, body := range p.Bodies {
		if body != nil {
			m.liftFunction(unit, body)
		}
	}
	m.out.Entry = m.funcs[len(p.Functions)]
	if options.Embedded {
		m.out.Call = m.exports().Call
	}
	return m.out
}

func (m *module) addGlobal(name string, t bytecode.Type) {
	g := m.out.NewGlobal(name, machineType(t), 0)
	if t.IsReference() {
		m.out.SetAddress(g.Offset, uint64(m.empty(t)))
	}
	if m.out.Options.Observe && !strings.HasPrefix(name, bytecode.TemporaryMark) {
		g.Shared, m.shownGlobals = true, append(m.shownGlobals, global{name, g.Offset, t})
	}
	m.globals = append(m.globals, g)
}

func (m *module) declare(unit int, body *analysis.Body) {
	params := make([]ir.Type, len(body.ParamTypes))
	for k, t := range body.ParamTypes {
		params[k] = machineType(t)
	}
	m.funcs[unit] = m.out.Program.NewFunc(m.UnitName(unit), params, machineType(body.ResultType))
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

func (m *module) text(s string) int64 { return m.texts.Offset(m.out.Program, s) }

// empty returns the offset of the zero value of a reference type.
func (m *module) empty(t bytecode.Type) int64 {
	if t.Dims > 0 {
		return m.emptyArray
	}
	return m.text("")
}
