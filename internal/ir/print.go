package ir

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
)

// A Line is one line of a listing of IR or of machine code, and the instruction
// that it came from, if Placed.
type Line struct {
	Text   string
	Place  vm.Place
	Placed bool
}

// LineAt returns a line that comes from a position in f.
func (f *Func) LineAt(pos int32, text string) Line {
	for pos != 0 && f.Positions[pos].Unit < 0 {
		pos = f.Positions[pos].Caller
	}
	return Line{text, f.Positions[pos].Place, pos != 0}
}

// Lines lists the functions of p.
func (p *Program) Lines() (lines []Line) {
	for _, f := range p.Funcs {
		if len(lines) > 0 {
			lines = append(lines, Line{})
		}
		lines = append(lines, f.Lines()...)
	}
	return lines
}

// Lines lists f. Values are numbered in order, so equal functions list alike.
func (f *Func) Lines() []Line {
	pr := printer{f, make([]int, f.values)}
	next := 0
	for v := range f.Values {
		if v.Type != Void {
			pr.numbers[v.ID] = next
			next++
		}
	}
	lines := []Line{{Text: f.Heading()}}
	for _, b := range f.Blocks {
		label := fmt.Sprintf("b%d:", b.ID)
		if b.Cold {
			label += " cold"
		}
		lines = append(lines, Line{Text: label})
		for _, v := range b.Values {
			lines = append(lines, f.LineAt(v.Pos, "    "+pr.value(v)))
		}
	}
	return lines
}

// Heading returns the name and the types of f.
func (f *Func) Heading() string {
	params := seq.Map(f.Params, Type.String)
	heading := fmt.Sprintf("func %s(%s) %s", word(f.Name), strings.Join(params, ", "), f.Result)
	if f.Compact {
		heading += " compact"
	}
	return heading
}

func (f *Func) String() string {
	var text strings.Builder
	for _, line := range f.Lines() {
		text.WriteString(line.Text + "\n")
	}
	return text.String()
}

// word quotes a name unless it is plain.
func word(name string) string {
	if quoted := strconv.QuoteToASCII(name); name == "" || len(quoted) != len(name)+2 || strings.ContainsAny(name, " ,()") {
		return quoted
	}
	return name
}

type printer struct {
	f       *Func
	numbers []int
}

func (pr printer) value(v *Value) string {
	words := []string{v.Op.String()}
	if v.Type != Void {
		words = []string{pr.operand(v), "=", v.Op.String() + "." + v.Type.String()}
	}
	words = append(words, pr.details(v)...)
	for i, arg := range v.Args {
		if v.Op == Phi && i < len(v.Block.Preds) {
			words = append(words, fmt.Sprintf("b%d", v.Block.Preds[i].Block.ID))
		}
		words = append(words, pr.operand(arg))
	}
	if v.Op.IsTerminator() {
		for _, e := range v.Block.Succs {
			words = append(words, fmt.Sprintf("b%d", e.Block.ID))
		}
	}
	return strings.Join(words, " ")
}

// details returns the words that come between an op and its arguments.
func (pr printer) details(v *Value) (words []string) {
	p := pr.f.Program
	switch v.Op {
	case Param, GetVar, SetVar, Alloc, Poll, Enter:
		words = append(words, strconv.FormatInt(v.Aux, 10))
	case Box, Unbox:
		words = append(words, strconv.Itoa(int(v.Tag)))
	case Load, Store:
		words = append(words, word(p.Classes[v.Class].Name)+widthNames[v.Width], fmt.Sprintf("*%d%+d", 1<<v.Scale, v.Aux))
	case GetGlobal, SetGlobal:
		words = append(words, word(p.Globals[v.Aux].Name))
	case Call:
		words = append(words, word(p.Funcs[v.Aux].Name))
	case CallHost:
		words = append(words, word(p.Hosts.Values[v.Aux].Name))
	case Guard, Trap:
		words = append(words, strconv.QuoteToASCII(p.Traps.Values[v.Aux].Message))
	}
	if v.Op.Tests() {
		words = append(words, v.Cond.String())
	}
	return words
}

var widthNames = [...]string{Whole: "", U8: "/u8", U16: "/u16", Traced: "/traced"}

func (pr printer) operand(v *Value) string {
	switch {
	case v == nil:
		return "nil"
	case v.Op == Memory:
		return "@memory"
	case v.Op == Data:
		return fmt.Sprintf("@%d", v.Aux)
	case v.Op != Const:
		return fmt.Sprintf("v%d", pr.numbers[v.ID])
	case v.Type == I32:
		return strconv.FormatInt(v.Aux, 10)
	case v.Type == I64:
		return strconv.FormatInt(v.Aux, 10) + "L"
	case v.Type == F64 && !math.IsNaN(v.Float()):
		return strconv.FormatFloat(v.Float(), 'g', -1, 64) + "F"
	case v.Type == F64:
		return "NaNF"
	}
	return fmt.Sprintf("#%x", v.Bits())
}
