package lift

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/format/zvm/analysis"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
)

// How much of a frame, a string and an array an observer is shown.
const (
	mostCellsShown = 256
	mostBytesShown = 80
	mostItemsShown = 20
)

// viewer shows a closed routine's arguments, and as its stack the words from fp up.
func (w *walker) viewer(r *analysis.Routine) func(i int) lifter.View {
	p, named := w.p, w.p.image.Symbols.Functions[w.p.offsetOf(r.Start)].Slots
	if named == nil {
		for slot := -r.Params - bytecode.SavedWords; slot < -bytecode.SavedWords; slot++ {
			named = append(named, bytecode.Variable{Name: fmt.Sprint("fp", slot), At: slot})
		}
	}
	return func(i int) lifter.View {
		if w.startsBlock(i) {
			w.stackBase = w.heights[i]
		}
		var values []*ir.Value
		for cell := max(0, w.height()-mostCellsShown); cell < w.height(); cell++ {
			values = append(values, w.get(cell))
		}
		cells := len(values)
		var shown []bytecode.Variable
		for _, v := range named[:min(len(named), mostCellsShown)] {
			if -r.Params-bytecode.SavedWords <= v.At && v.At < w.height() {
				shown, values = append(shown, v), append(values, w.get(v.At))
			}
		}
		return lifter.View{Values: values, Describe: func(m *vm.Machine, values []uint64) vm.Snapshot {
			return p.snapshot(m, values[:cells], shown, values[cells:])
		}}
	}
}

// observeHost shows the instruction that the interpreter is about to run. The
// values are ip's frame, or the whole stack if fp has been put above it.
func (p *program) observeHost() *ir.Host {
	mc := p.machine
	registers := []bytecode.Variable{{Name: "sp"}, {Name: "fp"}}
	describe := func(m *vm.Machine, values []uint64) vm.Snapshot {
		return p.snapshot(m, values[len(registers):], registers, values)
	}
	return &ir.Host{Name: "observe", Call: func(m *vm.Machine, _ []uint64) uint64 {
		sp, fp, stack := mc.read(m, spRegister), mc.read(m, fpRegister), mc.stack(m)
		values, first := []uint64{uint64(sp), uint64(fp)}, fp
		if fp > sp {
			first = 0
		}
		for i := max(first, sp-mostCellsShown); i < sp; i++ {
			values = append(values, uint64(wordAt(stack, i)))
		}
		m.ObserveCall(^uint64(first), vm.Place{Offset: int32(mc.read(m, ipRegister))}, values, describe)
		return 0
	}}
}

func (p *program) snapshot(m *vm.Machine, stack []uint64, variables []bytecode.Variable, values []uint64) (s vm.Snapshot) {
	s.Stack = seq.Map(stack, func(word uint64) string { return show(m.Memory(), uint32(word), bytecode.Int) })
	for i, v := range variables {
		s.Variables = append(s.Variables, vm.Variable{Name: v.Name, Value: show(m.Memory(), uint32(values[i]), v.Type)})
	}
	for _, v := range p.image.Symbols.Globals {
		s.Variables = append(s.Variables, vm.Variable{Name: v.Name, Value: show(m.Memory(), wordAt(m.Memory()[v.At:], 0), v.Type), Global: true})
	}
	return s
}

// show writes a word as a value of a type, or as a number if it cannot be one.
func show(memory []byte, word uint32, t bytecode.Type) string {
	if t == bytecode.Bool {
		return strconv.FormatBool(word != 0)
	}
	if t < bytecode.String || int(word)+wordSize > len(memory) {
		return strconv.Itoa(int(int32(word)))
	}
	count, items := int(wordAt(memory[word:], 0)), memory[int(word)+wordSize:]
	if t == bytecode.String {
		shown := min(count, len(items), mostBytesShown)
		return strconv.Quote(string(items[:shown])) + ellipsis(shown < count)
	}
	texts := make([]string, min(count, len(items)/wordSize, mostItemsShown))
	for i := range texts {
		texts[i] = show(memory, wordAt(items, i), t.Element())
	}
	return "[" + strings.Join(texts, ",") + ellipsis(len(texts) < count) + "]"
}

func ellipsis(cut bool) string {
	if cut {
		return "..."
	}
	return ""
}
