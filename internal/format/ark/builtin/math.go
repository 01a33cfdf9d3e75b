package builtin

import (
	"math"

	"github.com/whelkvm/whelk/internal/dynamic"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/elementary"
	"github.com/whelkvm/whelk/internal/format/ark/value"
)

var mathFunctions = [bytecode.Builtins]func(float64) float64{
	bytecode.Exp: elementary.Exp, bytecode.Ln: elementary.Ln,
	bytecode.Ceil: math.Ceil, bytecode.Floor: math.Floor, bytecode.Round: math.Round,
	bytecode.Cos: elementary.Cos, bytecode.Sin: elementary.Sin, bytecode.Tan: elementary.Tan,
	bytecode.Arccos: elementary.Acos, bytecode.Arcsin: elementary.Asin, bytecode.Arctan: elementary.Atan,
	bytecode.Cosh: elementary.Cosh, bytecode.Sinh: elementary.Sinh, bytecode.Tanh: elementary.Tanh,
	bytecode.Acosh: math.Acosh, bytecode.Asinh: math.Asinh, bytecode.Atanh: math.Atanh,
}

// Math returns the function from one number to another that b is, or nil.
// Only math:ln can fail, which this leaves to the caller.
func Math(b bytecode.Builtin) func(float64) float64 { return mathFunctions[b] }

// LnDomain is the error for the logarithm of a number that is not positive.
const LnDomain = "math:ln needs a number above 0"

func applyMath(c call) value.Value {
	if c.builtin == bytecode.Ln && c.number(0) <= 0 {
		c.Trapf(LnDomain)
	}
	return dynamic.Number(Math(c.builtin)(c.number(0)))
}

func isNaN(c call) value.Value {
	return dynamic.Bool(c.args[0].Tag() == dynamic.TagNumber && math.IsNaN(c.number(0)))
}

func isInf(c call) value.Value {
	return dynamic.Bool(c.args[0].Tag() == dynamic.TagNumber && math.IsInf(c.number(0), 0))
}
