package ktvm_test

import (
	"cmp"
	"fmt"
	"math"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
)

// An oracle runs verified bytecode in the plainest way. The engines all start
// from one lifted program, so only this can show a fault in the lifting.
type oracle struct {
	module *bytecode.Module
	output []byte
}

type value struct {
	typ      bytecode.Type
	n        int64 // an int, or a bool as 0 or 1
	x        float64
	elements []value
}

func intValue(n int64) value     { return value{typ: bytecode.Int, n: n} }
func floatValue(x float64) value { return value{typ: bytecode.Float, x: x} }

func boolValue(b bool) value {
	if b {
		return value{typ: bytecode.Bool, n: 1}
	}
	return value{typ: bytecode.Bool}
}

func (v value) String() string {
	switch v.typ {
	case bytecode.Int:
		return fmt.Sprint(v.n)
	case bytecode.Float:
		return string(bytecode.AppendFloat(nil, v.x))
	case bytecode.Bool:
		return fmt.Sprint(v.n != 0)
	}
	text, separator := "[", ""
	for _, element := range v.elements {
		text, separator = text+separator+element.String(), ", "
	}
	return text + "]"
}

// foretell returns what a module prints, and whether it then traps.
func foretell(m *bytecode.Module) (output string, traps bool) {
	o := &oracle{module: m}
	_, ok := o.call(m.Funcs[m.Entry], nil)
	return string(o.output), !ok
}

func (o *oracle) call(f *bytecode.Func, args []value) (result value, ok bool) {
	slots := append(make([]value, 0, f.Slots), args...)[:f.Slots]
	var stack []value
	for next := 0; next < len(f.Code.Instrs); next++ {
		in := f.Code.Instrs[next]
		pops := in.Op.Pops
		if in.Op == bytecode.Call {
			pops = len(o.module.Funcs[in.Arg()].Params)
		}
		popped := stack[len(stack)-pops:]
		stack = stack[:len(stack)-pops]
		switch {
		case in.Op == bytecode.Return:
			return popped[0], true
		case in.Op == bytecode.ReturnVoid:
			return value{}, true
		case in.HasTarget():
			if in.Op == bytecode.Jump || (popped[0].n != 0) == (in.Op == bytecode.JumpIfTrue) {
				next += in.Arg() - 1
			}
		default:
			result, ok = o.execute(in, slots, popped)
			if !ok {
				return value{}, false
			} else if result.typ != bytecode.Void {
				stack = append(stack, result)
			}
		}
	}
	return value{}, f.Result == bytecode.Void
}

func (o *oracle) execute(in isa.Instr, slots, popped []value) (pushed value, ok bool) {
	var operands [3]value
	copy(operands[:], popped)
	switch a, b := operands[0], operands[1]; in.Op {
	case bytecode.PushInt:
		pushed = intValue(o.module.Ints[in.Arg()])
	case bytecode.PushFloat:
		pushed = floatValue(o.module.Floats[in.Arg()])
	case bytecode.PushBool:
		pushed = boolValue(in.Arg() != 0)
	case bytecode.Pop:
	case bytecode.LoadLocal:
		pushed = slots[in.Arg()]
	case bytecode.StoreLocal:
		slots[in.Arg()] = a
	case bytecode.Call:
		return o.call(o.module.Funcs[in.Arg()], popped)
	case bytecode.NewIntArray, bytecode.NewFloatArray, bytecode.NewBoolArray:
		if a.n < 0 || a.n > math.MaxInt32 {
			return value{}, false
		}
		pushed = value{typ: bytecode.EffectOf(in.Op).Pushes, elements: make([]value, a.n)}
		for i := range pushed.elements {
			pushed.elements[i].typ = pushed.typ.Element()
		}
	case bytecode.ArrayLoad, bytecode.ArrayStore:
		if b.n < 0 || b.n >= int64(len(a.elements)) {
			return value{}, false
		} else if in.Op == bytecode.ArrayLoad {
			return a.elements[b.n], true
		}
		a.elements[b.n] = operands[2]
	case bytecode.Print, bytecode.PrintArray:
		o.output = fmt.Append(o.output, a)
	default:
		if (in.Op == bytecode.DivInt || in.Op == bytecode.ModInt) && b.n == 0 {
			return value{}, false
		}
		pushed = calculate(in.Op, a, b)
	}
	return pushed, true
}

func calculate(op *isa.Op, a, b value) value {
	switch op {
	case bytecode.And:
		return boolValue(a.n&b.n != 0)
	case bytecode.Or:
		return boolValue(a.n|b.n != 0)
	case bytecode.Not:
		return boolValue(a.n == 0)
	case bytecode.ModInt:
		return intValue(a.n % b.n)
	}
	switch isFloat, compares := a.typ == bytecode.Float, bytecode.EffectOf(op).Pushes == bytecode.Bool; {
	case compares && isFloat:
		return boolValue(compare(op.Name[:2], a.x, b.x))
	case compares:
		return boolValue(compare(op.Name[:2], a.n, b.n))
	case isFloat:
		return floatValue(arithmetic(op.Name[:3], a.x, b.x))
	}
	return intValue(arithmetic(op.Name[:3], a.n, b.n))
}

func arithmetic[N int64 | float64](name string, a, b N) N {
	switch name {
	case "ADD":
		return a + b
	case "SUB":
		return a - b
	case "MUL":
		return a * b
	case "DIV":
		return a / b
	}
	return -a
}

func compare[N cmp.Ordered](name string, a, b N) bool {
	return name == "EQ" && a == b || name == "NE" && a != b || name == "LT" && a < b ||
		name == "LE" && a <= b || name == "GT" && a > b || name == "GE" && a >= b
}
