package engine_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/ir/irtest"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// An operation emits something on one or two operands of a type.
type operation struct {
	name    string
	operand ir.Type
	unary   bool
	emit    func(b *ir.Builder, x, y *ir.Value) *ir.Value
}

// raw emits a value that the builder does not get to fold.
func raw(b *ir.Builder, op ir.Op, t ir.Type, tag ir.Tag, args ...*ir.Value) *ir.Value {
	v := b.Func.NewValue(op, t, args...)
	v.Tag = tag
	return b.Emit(v)
}

func binaryOperations() (list []operation) {
	integer := []ir.Op{ir.Add, ir.Sub, ir.Mul, ir.Div, ir.Rem, ir.DivU, ir.RemU, ir.And, ir.Or, ir.Xor, ir.Shl, ir.Shr, ir.Sar}
	for t, ops := range map[ir.Type][]ir.Op{ir.I32: integer, ir.I64: integer, ir.F64: integer[:5]} {
		for _, op := range ops {
			list = append(list, operation{op.String(), t, false, func(b *ir.Builder, x, y *ir.Value) *ir.Value {
				compute := func() *ir.Value { return raw(b, op, t, 0, x, y) }
				if op.Divides() && t.IsInt() {
					return b.Choose(b.NonZero(y), compute, func() *ir.Value { return y })
				}
				return compute()
			}})
		}
	}
	for _, t := range []ir.Type{ir.I32, ir.I64} {
		for _, op := range []ir.Op{ir.Div, ir.Rem} { // of a dividend whose sign the optimiser knows
			list = append(list, operation{"positive-" + op.String(), t, false, func(b *ir.Builder, x, y *ir.Value) *ir.Value {
				x = b.BinaryConst(ir.And, x, 1<<(t.Bits()-1)-1)
				return b.Choose(b.NonZero(y), func() *ir.Value { return b.Binary(op, x, y) }, func() *ir.Value { return y })
			}})
		}
	}
	return list
}

func unaryOperations() (list []operation) {
	for _, u := range []struct {
		op       ir.Op
		from, to ir.Type
		tag      ir.Tag
	}{
		{ir.Neg, ir.I32, ir.I32, 0}, {ir.Neg, ir.I64, ir.I64, 0}, {ir.Neg, ir.F64, ir.F64, 0},
		{ir.Sqrt, ir.F64, ir.F64, 0}, {ir.Floor, ir.F64, ir.F64, 0}, {ir.Ceil, ir.F64, ir.F64, 0}, {ir.Abs, ir.F64, ir.F64, 0},
		{ir.SignExt, ir.I32, ir.I64, 0}, {ir.ZeroExt, ir.I32, ir.I64, 0}, {ir.Trunc, ir.I64, ir.I32, 0},
		{ir.IntToFloat, ir.I32, ir.F64, 0}, {ir.IntToFloat, ir.I64, ir.F64, 0}, {ir.FloatToInt, ir.F64, ir.I64, 0}, {ir.Wrap, ir.F64, ir.I32, 0},
		{ir.Bitcast, ir.I64, ir.F64, 0}, {ir.Bitcast, ir.F64, ir.I64, 0}, {ir.Bitcast, ir.Tagged, ir.I64, 0},
		{ir.Box, ir.F64, ir.Tagged, ir.Number}, {ir.Box, ir.I32, ir.Tagged, 1}, {ir.Box, ir.I32, ir.Tagged, 7},
		{ir.Unbox, ir.Tagged, ir.F64, ir.Number}, {ir.Unbox, ir.Tagged, ir.I32, 1}, {ir.Unbox, ir.Tagged, ir.I32, 9}, {ir.Unbox, ir.Tagged, ir.I64, 1},
	} {
		list = append(list, operation{fmt.Sprint(u.op, u.tag, "-", u.to), u.from, true, func(b *ir.Builder, x, _ *ir.Value) *ir.Value {
			if u.op == ir.Unbox {
				return b.Select(b.Is(x, u.tag), raw(b, u.op, u.to, u.tag, x), b.Func.Const(u.to, 0))
			}
			return raw(b, u.op, u.to, u.tag, x)
		}})
	}
	return list
}

// decisions uses each test in a comparison, a selection or a branch.
func decisions() (list []operation) {
	add := func(name string, t ir.Type, unary bool, test func(b *ir.Builder, x, y *ir.Value) ir.Test) {
		list = append(list, operation{"cmp-" + name, t, unary, func(b *ir.Builder, x, y *ir.Value) *ir.Value {
			return b.Cmp(test(b, x, y))
		}}, operation{"select-" + name, t, unary, func(b *ir.Builder, x, y *ir.Value) *ir.Value {
			return b.Select(test(b, x, y), x, y)
		}}, operation{"branch-" + name, t, unary, func(b *ir.Builder, x, y *ir.Value) *ir.Value {
			return b.Choose(test(b, x, y), func() *ir.Value { return b.I32(5) }, func() *ir.Value { return b.I32(9) })
		}})
	}
	for _, t := range []ir.Type{ir.I32, ir.I64, ir.F64, ir.Tagged} {
		for _, c := range irtest.Comparisons {
			if t == ir.Tagged && c.Orders() {
				continue
			}
			add(c.String(), t, false, func(b *ir.Builder, x, y *ir.Value) ir.Test { return b.Compare(c, x, y) })
		}
	}
	for tag := range ir.Tag(ir.NumTags) {
		add(fmt.Sprint("is", tag), ir.Tagged, true, func(b *ir.Builder, x, _ *ir.Value) ir.Test { return b.Is(x, tag) })
		add(fmt.Sprint("isnot", tag), ir.Tagged, true, func(b *ir.Builder, x, _ *ir.Value) ir.Test { return b.Is(x, tag).Not() })
	}
	return list
}

func TestOperationsOnEdgeValues(t *testing.T) {
	for _, list := range [][]operation{binaryOperations(), unaryOperations(), decisions()} {
		for _, o := range list {
			t.Run(o.name+"."+o.operand.String(), func(t *testing.T) {
				t.Parallel()
				if strings.HasPrefix(o.name, "select") || strings.HasPrefix(o.name, "branch") {
					agree(t, unoptimised, o.program, vm.Config{}) // the optimiser treats all uses of a test alike
				} else {
					agree(t, engines, o.program, vm.Config{})
				}
			})
		}
	}
}

// A form is where an operand comes from.
type form uint8

const (
	inRegister form = iota
	inSlot          // it is loaded before a call
	asConstant
)

// A table builds the program that tries an operation on all pairs of edge values.
type table struct {
	*ir.Builder
	operation
	data int64
	idle *ir.Func
}

const edgeClass ir.AliasClass = 1

func (o operation) program() *ir.Program {
	p := ir.NewProgram()
	p.DeclareClass(edgeClass, "edges", 0)
	edges := irtest.Edges(o.operand)
	t := table{operation: o, data: p.AddData(make([]byte, 8*len(edges))), idle: p.NewFunc("idle", nil, ir.Void)}
	for i, bits := range edges {
		p.SetWord(t.data+8*int64(i), bits)
	}
	ir.NewBuilder(t.idle).Return()
	p.Entry = p.NewFunc("main", nil, ir.Void)
	t.Builder = ir.NewBuilder(p.Entry)
	for _, x := range []form{inRegister, inSlot, asConstant} {
		if o.unary {
			t.row(x, asConstant, t.Func.Const(o.operand, 0))
			continue
		}
		for _, y := range []form{inRegister, inSlot} {
			t.each(x, func(i *ir.Value) { t.cells(x, y, i) })
		}
	}
	for i := 0; i < len(edges) && !o.unary; i++ {
		k := t.Func.Const(o.operand, int64(edges[i]))
		t.row(form(i%2), asConstant, k)
		t.CallHost(printHost, t.digest(o.emit(t.Builder, t.Func.Const(o.operand, int64(edges[7*i%len(edges)])), k)))
	}
	t.Return()
	t.Finish()
	return p
}

// each visits the edge values: as constants, or by their index in a loop.
func (t table) each(f form, visit func(*ir.Value)) {
	edges := irtest.Edges(t.operand)
	if f != asConstant {
		t.Count(t.I32(0), t.I32(int32(len(edges))), visit)
		return
	}
	for _, bits := range edges {
		visit(t.Func.Const(t.operand, int64(bits)))
	}
}

// row prints a digest of the results for one second operand, and cells for one first operand.
func (t table) row(x, y form, second *ir.Value) {
	t.sum(x, func(first *ir.Value) *ir.Value { return t.apply([2]form{x, y}, [2]*ir.Value{first, second}) })
}

func (t table) cells(x, y form, first *ir.Value) {
	t.sum(y, func(second *ir.Value) *ir.Value { return t.apply([2]form{x, y}, [2]*ir.Value{first, second}) })
}

func (t table) sum(f form, term func(*ir.Value) *ir.Value) {
	total := t.Func.NewVar(ir.I64)
	t.Set(total, t.I64(0))
	t.each(f, func(v *ir.Value) {
		digest := t.digest(term(v))
		mixed := t.BinaryConst(ir.Mul, t.Binary(ir.Xor, t.Get(total), digest), 0x5851F42D4C957F2D)
		t.Set(total, t.Binary(ir.Xor, mixed, t.BinaryConst(ir.Shr, mixed, 29)))
	})
	t.CallHost(printHost, t.Get(total))
}

func (t table) apply(forms [2]form, operands [2]*ir.Value) *ir.Value {
	for _, stage := range []form{inSlot, inRegister} {
		for i, f := range forms {
			if f == stage {
				operands[i] = t.Load(t.operand, ir.Address{Base: t.Data(t.data), Index: operands[i], Scale: 3, Class: edgeClass})
			}
		}
		if stage == inSlot && (forms[0] == inSlot || forms[1] == inSlot) {
			t.Call(t.idle)
		}
	}
	return t.emit(t.Builder, operands[0], operands[1])
}

// digest returns the bits of a result, with all NaNs alike.
func (t table) digest(v *ir.Value) *ir.Value {
	switch v.Type {
	case ir.I32:
		return t.Unary(ir.ZeroExt, v)
	case ir.F64:
		return t.Bitcast(ir.I64, t.Select(t.Compare(ir.Eq, v, v), v, t.F64(12345)))
	}
	return t.Bitcast(ir.I64, v)
}
