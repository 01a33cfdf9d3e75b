// Package lift translates a verified ktvm module to the IR.
//
// The verifier has given every value a type, so none carries a tag: an int is
// an I64, a float an F64, a bool an I32 that is 0 or 1, and an array the I64
// address of its length, which its elements follow. A slot becomes one IR
// variable for each of those types that it holds.
package lift

import (
	"github.com/whelkvm/whelk/internal/format/ktvm/analysis"
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/seq"
)

var irTypes = [...]ir.Type{
	bytecode.Void: ir.Void, bytecode.Int: ir.I64, bytecode.Float: ir.F64, bytecode.Bool: ir.I32,
	bytecode.IntArray: ir.I64, bytecode.FloatArray: ir.I64, bytecode.BoolArray: ir.I64,
}

// A program is a module on its way to the IR.
type program struct {
	*lifter.Program
	module  *bytecode.Module
	typings []*analysis.Typing
	funcs   []*ir.Func // by index in the module; nil until something calls it
	pending []int      // the functions that have no body yet
}

// Lift translates the functions that can be reached. It fails if the options
// lack an external function.
func Lift(m *bytecode.Module, typings []*analysis.Typing, options lifter.Options) (*lifter.Program, error) {
	p := &program{Program: lifter.NewProgram(options), module: m, typings: typings, funcs: make([]*ir.Func, len(m.Funcs))}
	p.declareClasses()
	if err := p.linkExternals(); err != nil {
		return nil, err
	}
	if main := m.Funcs[m.Entry]; main.Result == bytecode.Void {
		p.Entry = p.function(m.Entry)
	} else {
		// Only the outermost call may end without a result, so it has a void copy to itself.
		p.Entry = p.Program.Program.NewFunc(main.Name, nil, ir.Void)
		p.define(p.Entry, m.Entry)
	}
	if options.Embedded {
		p.Call = p.exports().Call
	}
	for i := 0; i < len(p.pending); i++ {
		p.define(p.funcs[p.pending[i]], p.pending[i])
	}
	return p.Program, nil
}

// function returns the IR function for one of the module's, and sees that it gets a body.
func (p *program) function(index int) *ir.Func {
	if p.funcs[index] == nil {
		p.declare(index)
		p.pending = append(p.pending, index)
	}
	return p.funcs[index]
}

func (p *program) declare(index int) *ir.Func {
	f := p.module.Funcs[index]
	params := seq.Map(f.Params, func(p bytecode.Param) ir.Type { return irTypes[p.Type] })
	p.funcs[index] = p.Program.Program.NewFunc(f.Name, params, irTypes[f.Result])
	return p.funcs[index]
}
