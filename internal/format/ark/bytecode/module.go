// Package bytecode is ArkScript 3.1.0's instruction set and its .arkc file.
//
// A module is a table of symbols, a table of constants, and pages of code. Page
// 0 is the program and each other page is a function. A Module keeps all that
// its file held, down to the spelling of numbers, so Encode undoes Decode.
//
// The depth of the operand stack is not a property of an instruction here:
// nothing is ever discarded, and an empty stack yields nil. So Verify checks
// little more than that operands refer to things that exist.
package bytecode

import (
	"fmt"
	"math"
	"strconv"
	"sync"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark/number"
)

// MaxEntries is the most symbols or constants in a module, and the most bytes in a page.
const MaxEntries = math.MaxUint16

// FixedTimestamp is the build time of every module made here. It never varies,
// so that builds are reproducible, and it is not zero, which ArkScript's own
// loader takes as the sign of a source file.
const FixedTimestamp = 1

// A Module is a compiled program. It is not changed once made.
type Module struct {
	Timestamp uint64
	Symbols   []string
	Constants []Constant
	Pages     []*isa.Code

	nameOnce  sync.Once
	pageNames []string
}

// A ConstantKind is the type byte of a constant.
type ConstantKind uint8

// The kinds of constants.
const (
	NumberConstant ConstantKind = 1 + iota
	StringConstant
	FunctionConstant
)

// A Constant is an entry in the table of values.
type Constant struct {
	Kind ConstantKind
	Text string // the bytes of a string, or the spelling of a number
	Page int    // of a function
}

// Numeric returns the constant for x. It has the six decimals that ArkScript
// writes, unless those would change the value.
func Numeric(x float64) Constant {
	c := Constant{Kind: NumberConstant}
	switch {
	case math.IsNaN(x) || math.IsInf(x, 0):
		c.Text = number.Format(x)
	case x > 0 && x < 1<<53 && x == math.Trunc(x):
		c.Text = strconv.FormatInt(int64(x), 10) + ".000000"
	default:
		c.Text = strconv.FormatFloat(x, 'f', 6, 64)
		if c.Number() != x {
			c.Text = strconv.FormatFloat(x, 'g', -1, 64)
		}
	}
	return c
}

// Number returns the value of a number constant.
func (c Constant) Number() float64 {
	x, _ := number.Strtod(c.Text)
	return x
}

// Arity returns the number of arguments that a page takes: one for each MUT
// that it starts with.
func Arity(page *isa.Code) int {
	n := 0
	for n < len(page.Instrs) && page.Instrs[n].Op == Mut {
		n++
	}
	return n
}

// PageName returns the first name that the code binds to a page's function, or
// a description of the page.
func (m *Module) PageName(page int) string {
	m.nameOnce.Do(m.namePages)
	switch {
	case page == 0:
		return "main"
	case m.pageNames[page] != "":
		return m.pageNames[page]
	}
	return fmt.Sprintf("fun@%d", page)
}

func (m *Module) namePages() {
	m.pageNames = make([]string, len(m.Pages))
	for _, code := range m.Pages {
		for i := 1; i < len(code.Instrs); i++ {
			load, bind := code.Instrs[i-1], code.Instrs[i]
			if load.Op != LoadConst || bind.Op != Let && bind.Op != Mut && bind.Op != Store ||
				m.checkOperand(load) != nil || m.checkOperand(bind) != nil {
				continue
			}
			if c := m.Constants[load.Arg()]; c.Kind == FunctionConstant && m.pageNames[c.Page] == "" {
				m.pageNames[c.Page] = m.Symbols[bind.Arg()]
			}
		}
	}
}

// Locate describes the instruction at an offset in a page.
func (m *Module) Locate(page, offset int) format.Location {
	span := m.Pages[page].SpanAt(offset)
	return format.Location{Function: m.PageName(page), Position: span.Position(), Span: span}
}

func pagePlace(page int) isa.Place { return isa.Place{Unit: page, Name: "page " + strconv.Itoa(page)} }
