package builtin

import (
	"math"

	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/mathlib"
)

var mathFunctions = [bytecode.Builtins]func(float64) float64{
	bytecode.Exp: mathlib.Exp, bytecode.Ln: mathlib.Ln,
	bytecode.Ceil: math.Ceil, bytecode.Floor: math.Floor, bytecode.Round: math.Round,
	bytecode.Cos: mathlib.Cos, bytecode.Sin: mathlib.Sin, bytecode.Tan: mathlib.Tan,
	bytecode.Arccos: mathlib.Acos, bytecode.Arcsin: mathlib.Asin, bytecode.Arctan: mathlib.Atan,
	bytecode.Cosh: mathlib.Cosh, bytecode.Sinh: mathlib.Sinh, bytecode.Tanh: mathlib.Tanh,
	bytecode.Acosh: math.Acosh, bytecode.Asinh: math.Asinh, bytecode.Atanh: math.Atanh,
}

// Math returns the function from one number to another that b is, or nil.
// Only math:ln can fail, which this leaves to the caller.
func Math(b bytecode.Builtin) func(float64) float64 { return mathFunctions[b] }

// LnDomain is the error for the logarithm of a number that is not positive.
const LnDomain = "math:ln needs a number above 0"

func applyMath(c call) object.Value {
	if c.builtin == bytecode.Ln && c.number(0) <= 0 {
		c.Trapf(LnDomain)
	}
	return dynamic.Number(Math(c.builtin)(c.number(0)))
}

func isNaN(c call) object.Value {
	return dynamic.Bool(c.args[0].Tag() == dynamic.TagNumber && math.IsNaN(c.number(0)))
}

func isInf(c call) object.Value {
	return dynamic.Bool(c.args[0].Tag() == dynamic.TagNumber && math.IsInf(c.number(0), 0))
}
