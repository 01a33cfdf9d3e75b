// Package lift translates ArkScript bytecode to the IR.
//
// Package flow has already worked out what each value may be, so a type test or
// a slow path is emitted only where it can matter. Every guest value is Tagged;
// the optimiser unboxes. A page becomes a function of its arguments, preceded
// by its closure if it has one, and every call is direct: where the callee is
// not known, a switch on its page picks among the candidates.
//
// Variables are kept in one of two ways. Normally each has a place of its own,
// as variables.go describes. A General program leaves them to package scope.
package lift

import (
	"encoding/binary"
	"fmt"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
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

// sessionRoom is how much static data the later entries of a session may add.
const sessionRoom = 64 << 20

// A translator holds what the functions of one program share.
type translator struct {
	*lifter.Program
	flow *analysis.Program
	// echo says to print the value that the top level leaves.
	echo  bool
	pages []*ir.Func

	texts       dynamic.StaticStrings
	emptyList   int64
	stackBottom int64
	byteStrings dynamic.ByteStrings

	cells        map[int]*cell
	layouts      map[*analysis.Function][]int64
	fieldClasses map[int]ir.AliasClass
	routines     map[string]*ir.Func
	hosts        map[string]*ir.Host
	traps        map[[2]string]*vm.Trap
}

// Lift translates a module that has been verified.
func Lift(m *bytecode.Module, options lifter.Options) *lifter.Program {
	return newTranslator(m, options, analysis.Options{}).translate()
}

// Entry translates one entry of a session, whose top level is a page of the
// module. Its static data starts with that of any module that this one extends.
func Entry(m *bytecode.Module, page int, options lifter.Options) *lifter.Program {
	options.Embedded = true
	t := newTranslator(m, options, analysis.Options{General: true, Entry: page})
	t.echo, t.Static.Spare = true, sessionRoom
	t.byteTable()
	t.text("")
	for typ := range object.UndefinedType + 1 {
		t.text(typ.String())
	}
	for _, c := range m.Constants {
		if c.Kind == bytecode.StringConstant {
			t.text(c.Text)
		}
	}
	return t.translate()
}

func newTranslator(m *bytecode.Module, options lifter.Options, assume analysis.Options) *translator {
	assume.Open, assume.WholeStack = options.Embedded, options.Observe
	for _, host := range options.Hosts {
		assume.Hosted = append(assume.Hosted, host.Name)
	}
	t := &translator{
		Program: lifter.NewProgram(options), flow: analysis.Analyse(m, assume), pages: make([]*ir.Func, len(m.Pages)),
		texts: dynamic.StaticStrings{}, cells: map[int]*cell{}, layouts: map[*analysis.Function][]int64{}, fieldClasses: map[int]ir.AliasClass{},
		routines: map[string]*ir.Func{}, hosts: map[string]*ir.Host{}, traps: map[[2]string]*vm.Trap{},
	}
	t.declareClasses()

	header := make([]byte, object.HeaderSize)
	binary.LittleEndian.PutUint32(header[object.CapacityField:], object.Shared)
	t.emptyList = t.AddData(header)
	t.stackBottom = t.AddData(make([]byte, stackNodeSize))
	t.SetWord(t.stackBottom+stackValue, uint64(dynamic.Nil))
	t.SetAddress(t.stackBottom+stackRest, uint64(t.stackBottom))
	return t
}

func (t *translator) declareClasses() {
	dynamic.DeclareClasses(t.Program.Program)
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
	for _, f := range t.flow.Functions {
		if f.Called && f != t.flow.Top {
			called = append(called, f)
			t.pages[f.Page] = t.NewFunc(t.flow.PageName(f.Page), t.parameters(f), ir.Tagged)
		}
	}
	t.Entry = t.NewFunc("main", nil, ir.Void)
	t.Handle(t.Entry)
	t.liftPage(t.flow.Top, t.Entry)
	for _, f := range called {
		t.liftPage(f, t.pages[f.Page])
	}
	if t.Options.Embedded {
		t.openToGo()
	}
	return t.Program
}

// NewFunc adds a function to the program.
func (t *translator) NewFunc(name string, params []ir.Type, result ir.Type) *ir.Func {
	return t.Program.Program.NewFunc(name, params, result)
}

// takesSelf reports whether the first parameter of a function is the value that was called.
func (t *translator) takesSelf(f *analysis.Function) bool {
	return f != t.flow.Top && (t.flow.General || len(f.Fields) > 0)
}

func (t *translator) parameters(f *analysis.Function) []ir.Type {
	if t.takesSelf(f) {
		return tagged(1 + f.Arity)
	}
	return tagged(f.Arity)
}

// text returns the offset of a string in the static data.
func (t *translator) text(s string) int64 { return t.texts.Offset(t.Program.Program, s) }

func (t *translator) byteTable() dynamic.ByteStrings {
	if t.byteStrings == 0 {
		t.byteStrings = dynamic.AddByteStrings(t.Program.Program, false)
	}
	return t.byteStrings
}

// routine returns a function of the program's own making, which is hidden from
// stack traces. It is built only once for each name.
func (t *translator) routine(name string, params []ir.Type, result ir.Type, body func(e emitter) *ir.Value) *ir.Func {
	if t.routines[name] == nil {
		f := t.NewFunc(name, params, result)
		t.routines[name] = f
		e := emitter{ir.NewBuilder(f), t}
		e.SetPlace(vm.Place{Unit: -1})
		e.Return(body(e))
		e.Finish()
	}
	return t.routines[name]
}

// host returns the program's host of the same name as h, which is h the first time.
func (t *translator) host(h ir.Host) *ir.Host {
	if t.hosts[h.Name] == nil {
		first := h
		t.hosts[h.Name] = &first
	}
	return t.hosts[h.Name]
}
