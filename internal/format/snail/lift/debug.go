package lift

import (
	"cmp"
	"slices"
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

// A watcher makes the views of one function. A slot's type can depend on the
// path taken, so it shadows each slot with its bits and the code of its type,
// which is 0 while the slot is unset.
type watcher struct {
	*function
	bits, types map[int]ir.Var // by slot
	room        int            // for the stack, and for the variables
	// variables are in order of their start; outer gives for each the latest one in scope there, or -1.
	variables []bytecode.Variable
	outer     []int
}

func newWatcher(f *function) *watcher {
	w := &watcher{function: f, bits: map[int]ir.Var{}, types: map[int]ir.Var{}, room: max(viewBudget/(f.body.End()+1), leastShown)}
	if f.body.Source != nil {
		w.variables = slices.SortedStableFunc(slices.Values(f.body.Source.Variables), func(a, b bytecode.Variable) int {
			return cmp.Compare(a.From, b.From)
		})
	} else {
		for slot := range min(f.body.Locals, w.room) {
			w.variables = append(w.variables, bytecode.Variable{Name: "local" + strconv.Itoa(slot), Slot: slot, To: f.body.Size()})
		}
	}
	for k, v := range w.variables {
		w.outer = append(w.outer, w.inScope(k-1, v.From))
	}
	return w
}

// inScope returns the latest variable, of number k and those before it, that is in scope at an offset.
func (w *watcher) inScope(k, offset int) int {
	for k >= 0 && w.variables[k].To <= offset {
		k = w.outer[k]
	}
	return k
}

func (w *watcher) stored(slot int, v *ir.Value, t bytecode.Type) {
	w.Set(variable(w.function, w.bits, slot, ir.I64), w.word(v))
	w.Set(variable(w.function, w.types, slot, ir.I32), w.typeCode(t))
}

// A layout says what the values of a view are: the stack, then a pair for each name.
type layout struct {
	globals []global
	cut     bool // the stack is deeper than this
	stack   []bytecode.Type
	names   []string
}

func (w *watcher) view(i int) lifter.View {
	l := &layout{globals: w.module.shownGlobals, cut: w.body.Depth(i) > w.room}
	var values []*ir.Value
	for _, v := range w.body.AppendTop(nil, i, min(w.body.Depth(i), w.room)) {
		t, shown := w.body.TypeOf(v), w.I32(0)
		if t.Base != bytecode.Void {
			shown = w.value(v)
		}
		l.stack, values = append(l.stack, t), append(values, shown)
	}
	for _, v := range w.visible(w.body.Instr(i).Offset) {
		l.names = append(l.names, v.Name)
		values = append(values, w.Get(variable(w.function, w.bits, v.Slot, ir.I64)), w.Get(variable(w.function, w.types, v.Slot, ir.I32)))
	}
	return lifter.View{Values: values, Describe: l.describe}
}

// visible returns the variables that are in scope and not hidden, in the order of their declarations.
func (w *watcher) visible(offset int) (visible []bytecode.Variable) {
	started, _ := slices.BinarySearchFunc(w.variables, offset+1, func(v bytecode.Variable, offset int) int { return v.From - offset })
	hidden := map[string]bool{}
	for k, seen := w.inScope(started-1, offset), 0; k >= 0 && seen < w.room; k, seen = w.inScope(w.outer[k], offset), seen+1 {
		if v := w.variables[k]; !hidden[v.Name] {
			hidden[v.Name], visible = true, append(visible, v)
		}
	}
	slices.Reverse(visible)
	return visible
}

// A global is one that views show.
type global struct {
	name   string
	offset int64
	t      bytecode.Type
}

func (l *layout) describe(m *vm.Machine, values []uint64) (s vm.Snapshot) {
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
