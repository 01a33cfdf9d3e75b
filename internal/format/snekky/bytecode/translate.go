package bytecode

import (
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/seq"
)

// A translator rewrites a module in the other dialect.
type translator struct {
	from, to *Module
	emit     *isa.Emitter
	places   []isa.Label // of each old instruction, and the end
}

// translate returns m in dialect d, or an error at the first thing that d lacks.
func (m *Module) translate(d *Dialect) (*Module, error) {
	if err := m.Verify(); err != nil {
		return nil, err
	}
	t := &translator{from: m, emit: isa.NewEmitter(d.Set),
		to: &Module{Dialect: d, Compressed: m.Compressed, Constants: slices.Clone(m.Constants), Trailer: m.Trailer}}
	t.places = t.emit.NewLabels(len(m.Code.Instrs) + 1)
	for i, in := range m.Code.Instrs {
		if lacking := t.lacking(i); lacking != "" {
			return nil, codePlace.Errorf(in.Offset, "the %s dialect has no %s", d.Name, lacking)
		}
		t.emit.Bind(t.places[i])
		t.instruction(i)
	}
	t.emit.Bind(t.places[len(m.Code.Instrs)])
	t.to.Code = t.emit.Finish()
	t.to.Code.Spans = nil
	t.relocate()
	return t.to, nil
}

// lacking names the part of the library that instruction i starts to use, if
// the new dialect does not have it.
func (t *translator) lacking(i int) string {
	m := t.from
	if !m.Is(i, LoadBuiltIn) {
		return ""
	}
	namespace := m.Dialect.Namespaces[m.Arg(i)]
	if !slices.Contains(t.to.Dialect.Namespaces, namespace) {
		return namespace
	}
	if member, read := m.MemberAt(i + 1); read && t.to.Dialect == Headerless {
		if namespace == "Sys" && member == "time" {
			return "Sys.time"
		}
		if method, read := m.MemberAt(i + 4); read && namespace == "Range" && m.Is(i+3, Call) && method == "includes" {
			return "includes method on ranges"
		}
	}
	return ""
}

func (t *translator) instruction(i int) {
	d, in, opcode := t.to.Dialect, t.from.Code.Instrs[i], t.from.Opcode(i)
	var target isa.Label
	if in.HasTarget() {
		index, _ := t.from.Code.TargetIndex(i)
		target = t.places[index]
	}
	switch {
	case opcode == NotEquals:
		t.emit.Emit(d.Op(Equals))
		t.emit.Emit(d.Op(Not))
	case opcode == JumpTrue:
		t.emit.Emit(d.Op(Not))
		t.emit.EmitTo(d.Op(JumpFalse), target)
	case opcode == JumpPeek:
		isFalse := t.emit.NewLabel()
		t.emit.EmitTo(d.Op(JumpFalse), isFalse)
		t.emit.Emit(d.Op(PushConstant), t.falseIndex()+1)
		t.emit.EmitTo(d.Op(Jump), target)
		t.emit.Bind(isFalse)
		t.emit.Emit(d.Op(PushConstant), t.falseIndex())
	case opcode == LoadBuiltIn:
		t.emit.Emit(d.Op(opcode), slices.Index(d.Namespaces, t.from.Dialect.Namespaces[in.Arg()]))
	case in.HasTarget():
		t.emit.EmitTo(d.Op(opcode), target)
	default:
		t.emit.Emit(d.Op(opcode), in.Arg())
	}
}

// falseIndex returns the index of a constant false that a constant true follows.
func (t *translator) falseIndex() int {
	if len(t.to.Constants) == len(t.from.Constants) {
		t.to.Constants = append(t.to.Constants, BooleanConstant(false), BooleanConstant(true))
	}
	return len(t.from.Constants)
}

func (t *translator) relocate() {
	moved := func(address int) int {
		i, _ := t.from.Code.Index(address)
		return t.emit.LabelOffset(t.places[i])
	}
	for i, c := range t.to.Constants {
		if c.Kind == Function {
			t.to.Constants[i].Entry = int32(moved(int(c.Entry)))
		}
	}
	t.to.Files = seq.Map(t.from.Files, func(f FileRange) FileRange { return FileRange{moved(f.Start), moved(f.End), f.Name} })
	t.to.Lines = seq.Map(t.from.LineTable(), func(l Line) Line { return Line{moved(l.Address), l.Line, l.Column} })
	t.to.Variables = seq.Map(t.from.Variables, func(v Variable) Variable { return Variable{v.Slot, moved(v.Start), moved(v.End), v.Name} })
}
