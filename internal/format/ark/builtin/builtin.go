// Package builtin is the functions that the machine provides.
//
// Each is declared once, with the types of its parameters, and Call checks those
// before it runs. None changes a list that it is given; where the lifter knows
// that a list may change in place, it goes straight to package value.
package builtin

import (
	"fmt"
	"math"

	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/number"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/source"
)

// A call is one use of a builtin, whose arguments have been checked.
type call struct {
	*vm.Machine
	builtin bytecode.Builtin
	args    []object.Value
}

type function struct {
	// params has a letter for each parameter: a List, Number or String, or any
	// value. After the last, '?' makes it optional and '*' takes any number more.
	params string
	run    func(c call) object.Value
}

var functions = [bytecode.Builtins]function{
	bytecode.ListReverse:  {"L", listReverse},
	bytecode.ListFind:     {"L.", listFind},
	bytecode.ListRemoveAt: {"LN", listRemoveAt},
	bytecode.ListSlice:    {"LNNN", listSlice},
	bytecode.ListSort:     {"L", listSort},
	bytecode.ListFill:     {"N.", listFill},
	bytecode.ListSetAt:    {"LN.", listSetAt},
	bytecode.Print:        {".*", printLine},
	bytecode.Puts:         {".*", puts},
	bytecode.Input:        {"S?", input},
	bytecode.WriteFile:    {"S..?", writeFile},
	bytecode.ReadFile:     {"S", readFile},
	bytecode.FileExists:   {"S", fileExists},
	bytecode.ListFiles:    {"S", listFiles},
	bytecode.IsDir:        {"S", isDir},
	bytecode.MakeDir:      {"S", makeDir},
	bytecode.RemoveFiles:  {"SS*", removeFiles},
	bytecode.Time:         {".*", now},
	bytecode.Exec:         {"S", execute},
	bytecode.Sleep:        {"N", sleep},
	bytecode.Exit:         {"N", exit},
	bytecode.StrFormat:    {"S.*", strFormat},
	bytecode.StrFind:      {"SS", strFind},
	bytecode.StrRemoveAt:  {"SN", strRemoveAt},
	bytecode.StrOrd:       {"S", strOrd},
	bytecode.StrChr:       {"N", strChr},
	bytecode.IsNaN:        {".", isNaN},
	bytecode.IsInf:        {".", isInf},
}

// Call calls a builtin function.
func Call(m *vm.Machine, b bytecode.Builtin, args []object.Value) object.Value {
	f := functions[b]
	if f.run == nil {
		f = function{"N", applyMath}
	}
	c := call{m, b, args}
	c.check(f.params)
	return f.run(c)
}

func (c call) check(params string) {
	least, most, bound := len(params), len(params), "exactly"
	switch params[len(params)-1] {
	case '?':
		params, least, most = params[:most-1], least-2, most-1
	case '*':
		params, least, most = params[:most-1], least-2, math.MaxInt
	}
	if given := len(c.args); given < least || given > most {
		count := min(max(given, least), most)
		if least != most && given < least {
			bound = "at least"
		} else if least != most {
			bound = "at most"
		}
		c.Trapf("%s takes %s %s, but is given %d", c.builtin, bound, source.Count(count, "argument"), given)
	}
	for i, arg := range c.args {
		var wanted object.Type
		switch params[min(i, len(params)-1)] {
		case 'L':
			wanted = object.ListType
		case 'N':
			wanted = object.NumberType
		case 'S':
			wanted = object.StringType
		default:
			continue
		}
		if object.TypeOf(arg) != wanted {
			c.Trapf("%s", Mismatch(c.builtin.String(), wanted.Noun(), arg))
		}
	}
}

// Mismatch is the message for an operator or builtin that is given the wrong type.
func Mismatch(who, wanted string, got object.Value) string {
	return fmt.Sprintf("%s needs %s, but is given %s", who, wanted, Describe(got))
}

// Describe names the type of v in a message, and shows v.
func Describe(v object.Value) string {
	t := object.TypeOf(v)
	if t == object.ListType || t == object.NumberType || t == object.StringType || t == object.BoolType {
		return "the " + t.String() + " " + object.Brief(v)
	}
	return t.Noun()
}

// OutOfRange is the message for an index that is not in a list or a string.
func OutOfRange(who string, index, length int64) string {
	if index == math.MinInt64 { // what NaN and all that is too large truncate to
		return fmt.Sprintf("%s: the index is out of range for a length of %d", who, length)
	}
	return fmt.Sprintf("%s: index %d is out of range for a length of %d", who, index, length)
}

func (c call) number(i int) float64       { return c.args[i].Float() }
func (c call) whole(i int) int64          { return ir.Truncate(c.number(i)) }
func (c call) text(i int) string          { return c.args[i].AsString().View() }
func (c call) list(i int) object.List     { return object.AsList(c.args[i]) }
func (c call) items(i int) []object.Value { return c.list(i).Items(c.Machine) }

// index returns an argument that must be an index into something of the given length.
func (c call) index(i, length int) int {
	index := c.whole(i)
	if index < 0 || index >= int64(length) {
		c.Trapf("%s", OutOfRange(c.builtin.String(), index, int64(length)))
	}
	return int(index)
}

func (c call) newString(text []byte) object.Value { return dynamic.NewString(c.Machine, text).Value() }

// ToNumber is the toNumber operator.
func ToNumber(m *vm.Machine, s dynamic.String) object.Value {
	if x, ok := number.ParsePolling(s.View(), m.Poll); ok {
		return dynamic.Number(x)
	}
	return dynamic.Nil
}
