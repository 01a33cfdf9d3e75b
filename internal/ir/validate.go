package ir

import (
	"errors"
	"fmt"
	"slices"

	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Validate checks every function.
func (p *Program) Validate() error {
	for _, f := range p.Funcs {
		if err := f.Validate(); err != nil {
			return err
		}
	}
	return nil
}

// Validate checks the graph, the types and the dominance of a swept function.
func (f *Func) Validate() error {
	for i, b := range f.Blocks {
		if err := f.validateBlock(i, b); err != nil {
			return fmt.Errorf("b%d: %w, in\n%s", b.ID, err, f)
		}
	}
	d, index := NewDominators(f), make([]int, f.values)
	for _, b := range f.Blocks {
		for i, v := range b.Values {
			index[v.ID] = i
		}
	}
	for v := range f.Values {
		err := f.validateArgs(v, d, index)
		if err == nil && !f.wellTyped(v) {
			err = errors.New("wrong types")
		}
		if err != nil {
			return fmt.Errorf("b%d, value %d (%s): %w, in\n%s", v.Block.ID, index[v.ID], v.Op, err, f)
		}
	}
	return nil
}

func (f *Func) validateBlock(i int, b *Block) error {
	switch {
	case int(b.ID) != i || b.Func != f:
		return errors.New("the block is out of place")
	case (i == 0) != (len(b.Preds) == 0):
		return errors.New("only the entry has no predecessors")
	case len(b.Values) == 0 || !b.Terminator().Op.IsTerminator():
		return errors.New("no terminator")
	case len(b.Succs) != map[Op]int{Jump: 1, Branch: 2}[b.Terminator().Op]:
		return errors.New("the successors do not suit the terminator")
	}
	for j, e := range b.Succs {
		if e.Index >= len(e.Block.Preds) || e.Block.Preds[e.Index] != (Edge{b, j}) {
			return errors.New("an edge out has no other end")
		}
	}
	for j, e := range b.Preds {
		if e.Index >= len(e.Block.Succs) || e.Block.Succs[e.Index] != (Edge{b, j}) {
			return errors.New("an edge in has no other end")
		}
	}
	for j, v := range b.Values {
		switch {
		case v.Block != b || v.Op.IsTerminator() != (j == len(b.Values)-1):
			return fmt.Errorf("%s is out of place", v.Op)
		case v.Op == Phi && (j > 0 && b.Values[j-1].Op != Phi || len(v.Args) != len(b.Preds)):
			return errors.New("a phi is out of place, or does not match the predecessors")
		case (v.Op == Param) != (i == 0 && j < len(f.Params)) || v.Op == Param && v.Aux != int64(j):
			return errors.New("the parameters do not lead the entry")
		}
	}
	return nil
}

func (f *Func) validateArgs(v *Value, d *Dominators, index []int) error {
	for i, arg := range v.Args {
		if arg == nil || arg.Type == Void {
			return fmt.Errorf("argument %d has no value", i)
		}
		if arg.Op.IsConstant() {
			if f.constants.lookUp(arg.Op, arg.Type, arg.Aux) != arg {
				return fmt.Errorf("argument %d is another function's constant", i)
			}
			continue
		}
		def, use := arg.Block, v.Block
		if def == nil || def.Func != f || int(def.ID) >= len(f.Blocks) || f.Blocks[def.ID] != def ||
			index[arg.ID] >= len(def.Values) || def.Values[index[arg.ID]] != arg {
			return fmt.Errorf("argument %d is not in the function", i)
		}
		if v.Op == Phi {
			use = use.Preds[i].Block
		}
		if !d.Dominates(def, use) || v.Op != Phi && def == use && index[arg.ID] >= index[v.ID] {
			return fmt.Errorf("argument %d does not dominate its use", i)
		}
	}
	return nil
}

func (f *Func) wellTyped(v *Value) bool {
	args := TypesOf(v.Args)
	if v.Op.Tests() {
		if len(args) < 2 || !wellTypedTest(v.Test()) {
			return false
		}
		args = args[2:]
	}
	t, takes := v.Type, func(want ...Type) bool { return slices.Equal(args, want) }
	switch v.Op {
	case Param:
		return t == f.Params[v.Aux]
	case Phi:
		return !slices.ContainsFunc(args, func(arg Type) bool { return arg != t })
	case Add, Sub, Mul, Div, Rem:
		return (t.IsInt() || t == F64) && takes(t, t)
	case DivU, RemU, And, Or, Xor, Shl, Shr, Sar:
		return t.IsInt() && takes(t, t)
	case Neg:
		return (t.IsInt() || t == F64) && takes(t)
	case Sqrt, Floor, Ceil, Abs:
		return t == F64 && takes(t)
	case FMA:
		return t == F64 && takes(t, t, t)
	case SignExt, ZeroExt, Trunc, IntToFloat, FloatToInt, Wrap:
		return t == conversions[v.Op].to && (takes(conversions[v.Op].from) || v.Op == IntToFloat && takes(I32))
	case Bitcast:
		return t != Void && t.Bits() == 64 && len(args) == 1 && args[0].Bits() == 64
	case Box:
		return t == Tagged && len(args) == 1 && suits(v.Tag, args[0])
	case Unbox:
		return takes(Tagged) && suits(v.Tag, t)
	case Cmp:
		return t == I32 && takes()
	case Select:
		return takes(t, t)
	}
	return f.wellTypedEffect(v, args)
}

func suits(tag Tag, payload Type) bool {
	if tag == Number {
		return payload == F64
	}
	return tag < NumTags && payload == I32 || tag < FirstImmediate && payload == I64
}

func wellTypedTest(t Test) bool {
	if t.Cond.TestsTag() {
		return t.A.Type == Tagged && t.B.Op == Const && t.B.Type == I32 && t.B.Bits() < NumTags
	}
	return t.A.Type == t.B.Type && (t.A.Type != Tagged || !t.Cond.Orders())
}

func (f *Func) wellTypedEffect(v *Value, args []Type) bool {
	p, t := f.Program, v.Type
	takes := func(want ...Type) bool { return slices.Equal(args, want) }
	switch v.Op {
	case Load:
		return len(args) == 2 && t != Void && f.wellTypedAccess(v, t)
	case Store:
		return len(args) == 3 && t == Void && f.wellTypedAccess(v, args[2])
	case GetGlobal:
		return t == p.Globals[v.Aux].Type && takes()
	case SetGlobal:
		return t == Void && takes(p.Globals[v.Aux].Type)
	case Alloc:
		return t == I64 && takes(I64)
	case Call:
		return t == v.Callee().Result && takes(v.Callee().Params...)
	case CallIndirect:
		return len(args) > 0 && args[len(args)-1] == I32
	case CallHost:
		return t == v.Host().Result && takes(v.Host().Params...) && len(args) <= vm.MaxHostArgs
	case Return:
		return f.Result == Void && takes() || takes(f.Result)
	case Trap:
		return len(args) <= vm.MaxHostArgs
	case Guard, Poll, Enter, Jump, Branch:
		return t == Void && takes()
	}
	return false
}

func (f *Func) wellTypedAccess(v *Value, t Type) bool {
	return v.Args[0].Type == I64 && v.Args[1].Type.IsInt() && v.Scale <= 3 && v.Aux == int64(int32(v.Aux)) &&
		(v.Width == Whole || (v.Width == Traced) != (t == I32)) && v.Class <= Spills && f.Program.Classes[v.Class].Name != ""
}
