// Package lift translates ArkScript bytecode to the IR.
//
// Package analysis has already worked out what each value may be, so a type test or
// a slow path is emitted only where it can matter. Guest values are Tagged, but for
// those that unboxed.go describes. What is long is a macro (macros.go). A page becomes a function of its arguments, preceded
// by its closure if it has one, and every call is direct: where the callee is
// not known, a switch on its page picks among the candidates.
//
// Variables are kept in one of two ways. Normally each has a place of its own,
// as variables.go describes. An Unanalysed program leaves them to package scope.
// A session has its own way to do that, and to call: see session.go.
package lift

import (
	"fmt"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/builtin"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/seq"
)

// The alias classes of memory. Lists that can never change have alias classes of their own.
const (
	fixedLength = dynamic.FirstOwnClass + iota
	fixedStart
	fixedItems
	listLength
	listStart
	listItems
	listCapacity
	fixedFields // of closures, and the nodes of the real stack
	// firstField and the alias classes after it are shared out among the fields that change.
	firstField
)

var (
	fixedLists    = &tagged.ArrayClasses{Length: fixedLength, Start: fixedStart, Capacity: listCapacity, Items: fixedItems}
	changingLists = &tagged.ArrayClasses{Length: listLength, Start: listStart, Capacity: listCapacity, Items: listItems}
)

// A translator holds what the functions of one program share.
type translator struct {
	*tagged.Program
	facts *analysis.Program
	entry *entry // nil outside a session
	funcs map[*analysis.Function]*ir.Func

	emptyList   int64
	stackBottom int64

	cells        map[int]*cell
	layouts      map[*analysis.Function][]int64
	fieldClasses map[int]ir.AliasClass
	fieldNames   map[fieldName]bool
	macroStubs   map[macroKey]*ir.Func
	groupHolders map[groupField]holders

	// These are for each page in turn.
	page   pageLifter
	placed placedVariables
	types  []ir.Type
	values []*ir.Value
	locals []local
}

// Lift translates a module that has been verified.
func Lift(m *bytecode.Module, options lifter.Options) *lifter.Program {
	facts := analysis.Analyse(m, analysis.Options{Open: options.Embedded, WholeStack: options.Observe, Hosted: hostNames(options), Cancel: options.Cancel})
	return newTranslator(facts, options).translate()
}

func hostNames(options lifter.Options) []string {
	return seq.Map(options.Hosts, func(host *exchange.Function) string { return host.Name })
}

func newTranslator(facts *analysis.Program, options lifter.Options) *translator {
	language := tagged.Language{Mismatch: builtin.Mismatch, Structural: analysis.List, Equal: object.Equal, Spell: object.Spell, ArrayClasses: changingLists}
	if facts.Unanalysed {
		language.Structural |= analysis.Closure // two may share a scope
	}
	t := &translator{
		Program: tagged.NewProgram(language, options), facts: facts, funcs: map[*analysis.Function]*ir.Func{},
		cells: map[int]*cell{}, layouts: map[*analysis.Function][]int64{}, fieldClasses: map[int]ir.AliasClass{},
		macroStubs: map[macroKey]*ir.Func{}, groupHolders: map[groupField]holders{},
	}
	t.declareClasses()

	t.emptyList = t.addList(0)
	t.stackBottom = t.AddData(make([]byte, stackNodeSize))
	t.SetWord(t.stackBottom+stackValue, uint64(dynamic.Nil))
	t.SetAddress(t.stackBottom+stackRest, uint64(t.stackBottom))
	return t
}

func (t *translator) declareClasses() {
	t.DeclareClass(fixedLength, "fixed.length", ir.Immutable|ir.Length)
	t.DeclareClass(fixedStart, "fixed.start", ir.Immutable)
	t.DeclareClass(fixedItems, "fixed.items", ir.Immutable)
	t.DeclareClass(listLength, "list.length", ir.Length)
	t.DeclareClass(listStart, "list.start", 0)
	t.DeclareClass(listItems, "list.items", 0)
	t.DeclareClass(listCapacity, "list.capacity", 0)
	t.DeclareClass(fixedFields, "fixed.fields", ir.Immutable)
	for r := firstField; r <= ir.MaxClasses; r++ {
		t.DeclareClass(r, fmt.Sprint("fields", r-firstField), 0)
	}
}

func (t *translator) translate() *lifter.Program {
	var called []*analysis.Function
	for _, f := range t.facts.Functions {
		if f.Called && f != t.facts.Top {
			called = append(called, f)
			t.funcs[f] = t.NewFunc(t.facts.PageName(f.Page), t.parameters(f), resultType(f))
		}
	}
	t.Entry = t.NewFunc("main", nil, ir.Void)
	t.Handle(t.Entry)
	t.liftPage(t.facts.Top, t.Entry)
	for _, f := range called {
		t.liftPage(f, t.funcs[f])
	}
	if t.Lifted.Options.Embedded {
		t.openToGo()
	}
	return t.Lifted
}

// takesSelf reports whether the first parameter of a function is the value that was called.
func (t *translator) takesSelf(f *analysis.Function) bool {
	return f != t.facts.Top && (t.facts.Unanalysed || len(f.Fields) > 0)
}

// parameters returns their types, which are valid until the next call.
func (t *translator) parameters(f *analysis.Function) []ir.Type {
	t.types = t.types[:0]
	if t.takesSelf(f) {
		t.types = append(t.types, ir.Tagged)
	}
	for _, param := range f.Params {
		t.types = append(t.types, typeFor(param.Abstract))
	}
	return t.types
}

func resultType(f *analysis.Function) ir.Type {
	if f.Result() == nil {
		return ir.Tagged
	}
	return typeFor(f.Result())
}
