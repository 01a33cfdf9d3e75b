// Package analysis decides whether a module may run, and works out what its file
// does not say: the operand order, the stack depth at each instruction, and the
// type of every value.
//
// One set of rules reads the code of both generations of the SnailL compiler.
// Where paths join, the stack has the least of their depths, and deeper paths
// drop their surplus, which is results that nobody used. Types are inferred over
// the whole program by unification. A local slot or a stack position may hold
// different types at different times; only values that reach the same use must agree.
//
// The analyses run in this order, each in a file of its own:
//
//   - depth.go: the depth of the stack before each instruction.
//   - stack.go: which instruction pushed each operand.
//   - webs.go: which stores and reads of a slot are one variable.
//   - types.go: type inference, with unify.go and arithmetic.go; check.go checks the result.
//   - lengths.go: which arrays have one length, so that bounds checks can use it.
//
// In a verified Program, no instruction that can run has a bad index, lacks an
// operand, or meets a type that it cannot take.
package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/wire"
	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
)

// A Program is a module that may run.
type Program struct {
	*bytecode.Module
	// ListingOrder says that SET_ARRAY and INIT_ARRAY take their operands as
	// in the listing in the specification: values first, then the array.
	ListingOrder bool
	// CallMain says that the machine must call main after the global code.
	CallMain    bool
	GlobalTypes []bytecode.Type
	// GlobalsSetBeforeRead marks the globals whose zero value cannot be seen.
	GlobalsSetBeforeRead []bool
	// Bodies holds each code unit, or nil for one that was not needed.
	Bodies []*Body

	options Options
	lengths map[AliasClass]int64
	budget  budget
}

// Options say what surrounds a program.
type Options struct {
	// Hosts are the intrinsics that there are, besides println.
	Hosts []*exchange.Function
	// Open says that Go may call any verified function at any time.
	Open bool
	// Uncalled verifies the functions that the program cannot reach, too. They do
	// not decide whether a file is valid: the original compiler miscompiles
	// some functions, which is harmless while nothing calls them.
	Uncalled bool
	// Cancel stops the analysis.
	Cancel cancel.Token
}

// Verify checks that m may run, or fails with a *wire.Error.
func Verify(m *bytecode.Module, options Options) (*Program, error) {
	if err := checkMain(m); err != nil {
		return nil, err
	}
	p := &Program{Module: m, options: options, Bodies: make([]*Body, m.Units()), budget: baseBudget}
	p.ListingOrder = slices.ContainsFunc(m.Functions, inListingStyle) || inListingStyle(m.Start)
	p.CallMain = m.Main != bytecode.NoMain && !slices.ContainsFunc(m.Start.Code.Instrs, func(in isa.Instr) bool {
		return in.Op == bytecode.Call && in.Arg() == m.Main
	})
	for pending := roots(m, options.Uncalled); len(pending) > 0; pending = pending[1:] {
		if unit := pending[0]; p.Bodies[unit] == nil {
			b, err := newBody(p, unit)
			if err != nil {
				return nil, err
			}
			p.Bodies[unit], pending = b, b.appendCallees(pending)
		}
	}
	if err := infer(p); err != nil {
		return nil, err
	}
	p.findLengths()
	return p, nil
}

func checkMain(m *bytecode.Module) error {
	switch {
	case m.Main >= len(m.Functions):
		return wire.HeaderErrorf(bytecode.MainOffset, "main is function %d, but the table has %d", m.Main, len(m.Functions))
	case m.Main != bytecode.NoMain && m.Functions[m.Main].Params > 0:
		return wire.HeaderErrorf(bytecode.MainOffset, "main cannot have parameters")
	}
	return nil
}

// inListingStyle looks for the older compiler's way to end an array literal.
// The current one puts the elements between these two instructions.
func inListingStyle(fn *bytecode.Function) bool {
	for i, in := range fn.Code.Instrs {
		if in.Op == bytecode.InitArray && in.Arg() > 0 && i > 0 && fn.Code.Instrs[i-1].Op.Code == bytecode.NewArray.Code {
			return true
		}
	}
	return false
}

func roots(m *bytecode.Module, all bool) []int {
	units := []int{len(m.Functions)}
	for i := range m.Functions {
		if all || i == m.Main {
			units = append(units, i)
		}
	}
	return units
}

// A budget counts down the steps that are not paid for by one instruction each.
// It keeps verification linear whatever the file; compiled code needs little of it.
type budget int

const (
	// baseBudget lets a file of ordinary size do as it likes, for a fraction of a second.
	baseBudget = 1 << 25
	// budgetPerInstr is far more than the one or two visits that compiled code needs.
	budgetPerInstr = 32
)

func (b *budget) spend(steps int) bool {
	*b -= budget(steps)
	return *b >= 0
}
