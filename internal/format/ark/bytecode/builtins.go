package bytecode

import (
	"math"

	"github.com/whelkvm/whelk/internal/source/scan"
)

// A Builtin is the operand of BUILTIN: a function or constant of the machine.
type Builtin int

// The builtins, in the order of their numbers.
const (
	False Builtin = iota
	True
	Nil
	ListReverse
	ListFind
	ListRemoveAt
	ListSlice
	ListSort
	ListFill
	ListSetAt
	Print
	Puts
	Input
	WriteFile
	ReadFile
	FileExists
	ListFiles
	IsDir
	MakeDir
	RemoveFiles
	Time
	Exec
	Sleep
	Exit
	StrFormat
	StrFind
	StrRemoveAt
	StrOrd
	StrChr
	Exp
	Ln
	Ceil
	Floor
	Round
	IsNaN
	IsInf
	Pi
	E
	Tau
	Inf
	NaN
	Cos
	Sin
	Tan
	Arccos
	Arcsin
	Arctan
	Cosh
	Sinh
	Tanh
	Acosh
	Asinh
	Atanh

	// Builtins is how many there are.
	Builtins
)

var builtinNames = [Builtins]string{
	False: "false", True: "true", Nil: "nil",
	ListReverse: "list:reverse", ListFind: "list:find", ListRemoveAt: "list:removeAt", ListSlice: "list:slice",
	ListSort: "list:sort", ListFill: "list:fill", ListSetAt: "list:setAt",
	Print: "print", Puts: "puts", Input: "input",
	WriteFile: "io:writeFile", ReadFile: "io:readFile", FileExists: "io:fileExists?", ListFiles: "io:listFiles",
	IsDir: "io:dir?", MakeDir: "io:makeDir", RemoveFiles: "io:removeFiles",
	Time: "time", Exec: "sys:exec", Sleep: "sys:sleep", Exit: "sys:exit",
	StrFormat: "str:format", StrFind: "str:find", StrRemoveAt: "str:removeAt", StrOrd: "str:ord",
	StrChr: "str:chr",
	Exp:    "math:exp", Ln: "math:ln", Ceil: "math:ceil", Floor: "math:floor", Round: "math:round",
	IsNaN: "math:NaN?", IsInf: "math:Inf?",
	Pi: "math:pi", E: "math:e", Tau: "math:tau", Inf: "math:Inf", NaN: "math:NaN",
	Cos: "math:cos", Sin: "math:sin", Tan: "math:tan", Arccos: "math:arccos", Arcsin: "math:arcsin",
	Arctan: "math:arctan",
	Cosh:   "math:cosh", Sinh: "math:sinh", Tanh: "math:tanh", Acosh: "math:acosh", Asinh: "math:asinh",
	Atanh: "math:atanh",
}

var builtinsByName = func() (byName scan.Index[Builtin]) {
	for b, name := range builtinNames {
		byName.Add(name, Builtin(b))
	}
	return byName
}()

// BuiltinNamed returns the builtin that a name stands for.
func BuiltinNamed(name string) (Builtin, bool) {
	if name == "" {
		return 0, false
	}
	return builtinsByName.Find(name)
}

func (b Builtin) String() string { return builtinNames[b] }

// Number returns the value of a builtin that is a numeric constant.
func (b Builtin) Number() (float64, bool) {
	if b < Pi || b > NaN {
		return 0, false
	}
	return [...]float64{math.Pi, math.E, 2 * math.Pi, math.Inf(1), math.NaN()}[b-Pi], true
}

// IsFunction reports whether b can be called.
func (b Builtin) IsFunction() bool {
	_, isNumber := b.Number()
	return b > Nil && !isNumber
}

// The globals that the machine binds before a program starts, if its symbol
// table names them.
const (
	ArgsSymbol     = "sys:args"
	PlatformSymbol = "sys:platform"
)
