package builtin

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/mathlib"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

var sysMembers = []Builtin{
	{"print", "v", null, 0, func(r *runtime, _ value, a args) value {
		r.m.Print(r.printed(a[0]))
		return dynamic.Nil
	}},
	{"println", "v", null, 0, func(r *runtime, _ value, a args) value {
		r.println(a[0])
		return dynamic.Nil
	}},
	{"trace", "v", anything, 0, trace},
	{"readLine", "", aString, waits, func(r *runtime, _ value, _ args) value {
		line, found := r.m.ReadLine()
		if !found {
			r.m.Trapf("readLine: the input has ended")
		}
		return r.newString(bytes.TrimSuffix(line, []byte{'\r'}))
	}},
	{"time", "", aNumber, 0, func(*runtime, value, args) value { return dynamic.Number(float64(time.Now().UnixMicro()) / 1000) }},
	{"sleep", "n", null, waits, func(r *runtime, _ value, a args) value {
		r.m.Sleep(duration(a[0], time.Second))
		return dynamic.Nil
	}},
	{"exit", "n", null, 0, func(r *runtime, _ value, a args) value {
		r.m.Exit(whole(a[0]))
		return dynamic.Nil
	}},
}

func trace(r *runtime, _ value, a args) value {
	var at source.Position
	for call := range r.m.Places() {
		at = r.After(call)
		break
	}
	r.m.PrintString(fmt.Sprintf("%s:%d: ", cmp.Or(at.File, "?"), at.Line))
	r.println(a[0])
	return a[0]
}

// duration returns a number of units, from none up to some decades.
func duration(count value, unit time.Duration) time.Duration {
	if nanoseconds := count.Float() * float64(unit); nanoseconds > 0 {
		return time.Duration(min(nanoseconds, 1<<61))
	}
	return 0
}

// Pi is Math.PI, the only member of a namespace that is not a builtin.
const Pi = "PI"

func mathematical(name string, f func(float64) float64) Builtin {
	return Builtin{name, "n", aNumber, 0, func(_ *runtime, _ value, a args) value { return dynamic.Number(f(a[0].Float())) }}
}

var mathMembers = []Builtin{
	mathematical("abs", math.Abs), mathematical("floor", math.Floor), mathematical("sqrt", math.Sqrt),
	{"pow", "nn", aNumber, 0, func(_ *runtime, _ value, a args) value {
		return dynamic.Number(mathlib.Pow(a[0].Float(), a[1].Float()))
	}},
	{"random", "", aNumber, 0, func(*runtime, value, args) value { return dynamic.Number(rand.Float64()) }},
}

var numberMembers = []Builtin{
	{"parse", "s", aNumber, 0, func(r *runtime, _ value, a args) value {
		text := a[0].AsString().View()
		x, _ := leadingNumber(text[mathlib.Span(text, mathlib.IsSpace, r.m.Poll):], r.m.Poll)
		return dynamic.Number(x)
	}},
}

// leadingNumber reads the longest decimal number that text starts with, and
// returns its size; or NaN and 0.
func leadingNumber(text string, poll func()) (x float64, size int) {
	sign := 0
	if text != "" && (text[0] == '+' || text[0] == '-') {
		sign = 1
	}
	x, size = shortNumber(text[sign:])
	if size == 0 {
		x, size = mathlib.Decimal.Read(text[sign:], poll)
	}
	switch {
	case size == 0:
		return math.NaN(), 0
	case text[0] == '-':
		x = -x
	}
	return x, sign + size
}

// shortNumber reads the commonest kind: few digits, and no exponent. For any other the size is 0.
func shortNumber(text string) (x float64, size int) {
	// Up to this many, the digits are exact as a float, and so is the power of ten that divides them.
	const exactDigits = 15
	var digits, scale, each, count int64 = 0, 1, 1, 0
	for ; size < len(text) && count <= exactDigits; size++ {
		if c := text[size]; scan.IsDigit(c) {
			digits, scale, count = 10*digits+int64(c-'0'), scale*each, count+1
		} else if c == '.' && each == 1 {
			each = 10
		} else {
			break
		}
	}
	if count == 0 || count > exactDigits || size < len(text) && text[size]|0x20 == 'e' {
		return 0, 0
	}
	return float64(digits) / float64(scale), size
}

var objectMembers = []Builtin{
	{"typeof", "v", aString, 0, func(r *runtime, _ value, a args) value { return r.intern(object.TypeName(a[0].Tag())).Value() }},
}

var threadMembers = []Builtin{
	{"run", "f", null, ir.Everything, func(r *runtime, _ value, a args) value {
		f := a[0]
		r.m.Spawn(func() {
			r.m.Keep(uint64(f))
			r.call(f)
		})
		return dynamic.Nil
	}},
}
