package bytecode

import (
	"fmt"
	"slices"
	"sort"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/graph"
	"github.com/whelkvm/whelk/internal/source"
)

// TopLevel is the name of the code outside all functions.
const TopLevel = "<top level>"

// A debugIndex is the debug tables, arranged for lookup.
type debugIndex struct {
	layout    *Layout // nil if the module has none
	slotNames map[int]string
	lines     []Line   // by address
	files     []string // of each instruction, and the end
}

func (m *Module) debug() *debugIndex {
	m.indexOnce.Do(func() {
		x := &debugIndex{slotNames: make(map[int]string, len(m.Variables)), lines: slices.Clone(m.Lines), files: m.fileOfEach()}
		x.layout, _ = m.Layout()
		for _, v := range slices.Backward(m.Variables) {
			x.slotNames[v.Slot] = v.Name
		}
		slices.SortStableFunc(x.lines, func(a, b Line) int { return a.Address - b.Address })
		m.index = x
	})
	return m.index
}

// fileOfEach gives each instruction the name of the narrowest range around it.
// A range's end counts only where no range holds the instruction properly.
func (m *Module) fileOfEach() []string {
	if len(m.Files) == 0 || m.Code.Spans != nil {
		return nil
	}
	names := make([]string, len(m.Code.Instrs)+1)
	unnamed := graph.NewUnionFind(len(names) + 1) // the root is the next instruction without a name
	ranges := slices.Clone(m.Files)
	slices.SortStableFunc(ranges, func(a, b FileRange) int { return (a.End - a.Start) - (b.End - b.Start) })
	for withEnd := range 2 {
		for _, f := range ranges {
			first, _ := m.Code.Index(f.Start)
			last, _ := m.Code.Index(f.End)
			for i := unnamed.Find(int32(first)); int(i) < last+withEnd; i = unnamed.Find(i) {
				names[i] = f.Name
				unnamed.Union(i, i+1)
			}
		}
	}
	return names
}

// SlotName returns the name that the variable table gives a slot, or "".
func (m *Module) SlotName(slot int) string { return m.debug().slotNames[slot] }

// Position returns the source position of the code at an address.
func (m *Module) Position(address int) source.Position {
	if m.Code.Spans != nil {
		return m.Code.SpanAt(address).Position()
	}
	x := m.debug()
	var at source.Position
	if i, _ := m.Code.Index(address); x.files != nil {
		at.File = x.files[i]
	}
	if n := sort.Search(len(x.lines), func(i int) bool { return x.lines[i].Address > address }); n > 0 {
		at.Line, at.Column = max(x.lines[n-1].Line, 0), max(x.lines[n-1].Column, 0)+1
	}
	return at
}

// Locate describes the code at an address. There is only unit 0.
func (m *Module) Locate(_, address int) format.Location {
	at := format.Location{Function: TopLevel, Position: m.Position(address), Span: m.Code.SpanAt(address)}
	layout := m.debug().layout
	if i, _ := m.Code.Index(address); layout != nil && i < len(layout.BodyOf) {
		at.Function = m.FunctionName(layout.Bodies[layout.BodyOf[i]])
	}
	return at
}

// FunctionName names a function after the variable or member that its literal
// is given to, or else after its address.
func (m *Module) FunctionName(body Body) string {
	if body.Parent < 0 {
		return TopLevel
	}
	if m.Is(body.End, Store) {
		if name := m.SlotName(m.Arg(body.End)); name != "" {
			return name
		}
	} else if key, found := m.ConstantAt(body.Start-3, String); found && key.Text != "" && m.isMemberValue(body) {
		return key.Text
	}
	return fmt.Sprintf("func@%d", m.Code.Instrs[body.Start].Offset)
}

// isMemberValue reports whether the code after a function literal stores it
// under a key, or goes on with a hash literal.
func (m *Module) isMemberValue(body Body) bool {
	_, nextKey := m.ConstantAt(body.End, String)
	return nextKey || m.Is(body.End, Hash) || m.Is(body.End, StoreIndex)
}

// LineTable returns the line table, which a compiled module makes from its spans.
func (m *Module) LineTable() []Line {
	if !m.Compiled {
		return m.Lines
	}
	lines := make([]Line, len(m.Code.Spans))
	for i, span := range m.Code.Spans {
		at := span.Position()
		lines[i] = Line{m.Code.Instrs[i].Offset, at.Line, at.Column - 1}
	}
	return lines
}
