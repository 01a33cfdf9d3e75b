package lift

import (
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

const (
	// viewBudget bounds the values that all the views of one function show, so
	// that a huge one shows only the top of its stack and its latest variables.
	viewBudget = 1 << 18
	leastShown = 8
	// longestValue is about how many bytes of text a value gets.
	longestValue = 200
)

// An observer makes the views of one function. A slot's type can depend on the
// path taken, so it shadows each slot with its bits and the code of its type,
// which is 0 while the slot is unset.
type observer struct {
	*function
	shadows lifter.Vars           // by slot: the bits are the I64, and the code the I32
	room    int                   // for the stack, and for the variables
	scopes  [][]bytecode.Variable // by instruction
}

func newObserver(f *function) *observer {
	room := max(viewBudget/(f.body.End()+1), leastShown)
	var variables []bytecode.Variable
	if f.body.Source != nil {
		variables = f.body.Source.Variables
	} else {
		for slot := range min(f.body.Locals, room) {
			variables = append(variables, bytecode.Variable{Name: "local" + strconv.Itoa(slot), Slot: slot, End: f.body.Size()})
		}
	}
	return &observer{function: f, shadows: lifter.Vars{}, room: room, scopes: f.body.Scopes(variables, room)}
}

func (o *observer) stored(slot int, v *ir.Value, t bytecode.Type) {
	o.Set(o.Var(o.shadows, slot, ir.I64), o.Widen(v))
	o.Set(o.Var(o.shadows, slot, ir.I32), o.typeCode(t))
}

// A viewLayout says what the values of a view are: the stack, then a pair for each name.
type viewLayout struct {
	globals []global
	cut     bool // the stack is deeper than this
	stack   []bytecode.Type
	names   []string
}

func (o *observer) view(i int) lifter.View {
	l := &viewLayout{globals: o.program.shownGlobals, cut: o.body.Depth(i) > o.room}
	var values []*ir.Value
	for _, v := range o.body.AppendTop(nil, i, min(o.body.Depth(i), o.room)) {
		t, shown := o.body.TypeOf(v), o.I32(0)
		if t.Base != bytecode.Void {
			shown = o.value(v)
		}
		l.stack, values = append(l.stack, t), append(values, shown)
	}
	for _, v := range o.scopes[i] {
		l.names = append(l.names, v.Name)
		values = append(values, o.Get(o.Var(o.shadows, v.Slot, ir.I64)), o.Get(o.Var(o.shadows, v.Slot, ir.I32)))
	}
	return lifter.View{Values: values, Describe: l.describe}
}

// A global is one that views show.
type global struct {
	name   string
	offset int64
	t      bytecode.Type
}

func (l *viewLayout) describe(m *vm.Machine, values []uint64) (s vm.Snapshot) {
	if l.cut {
		s.Stack = append(s.Stack, "...")
	}
	for k, t := range l.stack {
		s.Stack = append(s.Stack, show(value{values[k], t}))
	}
	for k, name := range l.names {
		pair := values[len(l.stack)+2*k:]
		if v := decodeValue(pair[0], pair[1]); v.Base != bytecode.Void {
			s.Variables = append(s.Variables, vm.Variable{Name: name, Value: show(v)})
		}
	}
	for _, g := range l.globals {
		s.Variables = append(s.Variables, vm.Variable{Name: g.name, Value: show(value{*heap.Word(m.Address(g.offset)), g.t}), Global: true})
	}
	return s
}

func show(v value) string {
	var text strings.Builder
	showIn(&text, v)
	return text.String()
}

func showIn(text *strings.Builder, v value) {
	switch v.ID() {
	case bytecode.Void:
		text.WriteString("?")
	case bytecode.String:
		bytes := v.text()
		text.WriteString(listing.Quote(string(bytes[:min(len(bytes), longestValue)])))
		if len(bytes) > longestValue {
			text.WriteString("...")
		}
	case bytecode.Array:
		text.WriteString("[")
		for a, i := v.array(), 0; i < a.length(); i++ {
			if i > 0 {
				text.WriteString(", ")
			}
			if text.Len() > longestValue {
				text.WriteString("...")
				break
			}
			showIn(text, a.at(i))
		}
		text.WriteString("]")
	default:
		text.WriteString(strconv.FormatInt(v.integer(), 10))
	}
}
