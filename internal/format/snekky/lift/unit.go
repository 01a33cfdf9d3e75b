package lift

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/analysis"
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// A unit lifts one module. A function is lifted once some code refers to it.
type unit struct {
	facts   *analysis.Program
	code    *lifter.Code
	program *program
	// olderCalls are sure to fail, and are given a message that says why.
	olderCalls map[int]error

	literals []literal // by function
	homes    []home    // by variable
	strings  []int64   // by constant: the offsets of those that tables have
	pending  []*analysis.Function
}

// A literal is what a function has become.
type literal struct {
	code    *ir.Func
	closure int64 // the static closure, if it has one
	// level counts the functions with a frame, from the outermost to this one.
	level     int
	frameSize int64
}

// A home is where a variable lives: in memory if it is shared, and in SSA form
// unless another function writes it.
type home struct {
	global *ir.Global
	offset int64 // in the frame
	local  ir.Var
	// isFixed says that one Store comes before every use, so that its value can stand in place of local.
	isFixed bool
	value   *ir.Value
	cell    *ir.Value // in its owner
}

// linkField is the offset in a frame of the next frame out, if it needs one.
const linkField = 0

func (p *program) liftUnit(m *bytecode.Module, assumed analysis.Options) error {
	assumed.Cancel = p.Lifted.Options.Cancel
	facts, err := analysis.Analyse(m, assumed)
	if err != nil {
		return err
	}
	number := len(*p.modules)
	*p.modules = append(*p.modules, m)
	u := &unit{facts: facts, code: lifter.NewCode(facts.Graph(), number), program: p,
		literals: make([]literal, len(facts.Functions)), homes: make([]home, len(facts.Variables)), olderCalls: m.OlderCalls()}
	u.numberNames()
	for _, r := range facts.Records {
		u.addRecord(r)
		p.makesHashes = true
	}
	u.placeGlobals()
	for _, f := range facts.Functions[1:] {
		if facts.Linked {
			u.planFrame(f)
		}
	}
	u.predictMethods()
	p.Entry = u.codeOf(facts.Functions[0])
	for i := 0; i < len(u.pending); i++ {
		u.lift(u.pending[i])
	}
	return nil
}

// hottest is the heat of a block in three loops of a function, or in more.
const hottest = 7

// heat guesses how often a block runs: once if it is 0.
func heat(b *analysis.Block) int {
	if b.Function.IsTop() {
		return min(2*b.Loops, hottest)
	}
	return min(2*b.Loops+1, hottest)
}

func (u *unit) placeGlobals() {
	p := u.program
	for _, v := range u.facts.Functions[0].Variables {
		if v.Shared && p.globals[v.Slot] == nil {
			p.globals[v.Slot] = p.NewGlobal(u.variableName(v.Slot), ir.Tagged, uint64(dynamic.Absent))
		}
		u.homes[v.Index].global = p.globals[v.Slot]
	}
}

func (u *unit) planFrame(f *analysis.Function) {
	l := &u.literals[f.Index]
	l.level = u.literals[f.Outer.Index].level
	if !slices.ContainsFunc(f.Variables, func(v *analysis.Variable) bool { return v.Shared }) {
		return
	}
	l.level++
	if u.isBound(f) {
		l.frameSize = 8
	}
	for _, v := range f.Variables {
		if v.Shared {
			u.homes[v.Index].offset = l.frameSize
			l.frameSize += 8
		}
	}
}

// isBound reports whether the closures of f hold anything: a frame, or captures.
func (u *unit) isBound(f *analysis.Function) bool {
	if !u.facts.Linked {
		return len(f.Captures) > 0
	}
	return !f.Closed() && u.literals[f.Outer.Index].level > 0
}

// codeOf returns the code of f. It takes its closure first, unless it neither
// escapes nor is bound, and so has no closure in memory.
func (u *unit) codeOf(f *analysis.Function) *ir.Func {
	l, p := &u.literals[f.Index], u.program
	if l.code != nil {
		return l.code
	}
	params, result := tagged.Params(f.Params), ir.Tagged
	if f.IsTop() {
		result = ir.Void
	} else if f.Escapes || u.isBound(f) {
		params = append([]ir.Type{ir.I64}, params...)
	}
	l.code, u.pending = p.NewFunc(u.facts.FunctionName(f.Body), params, result), append(u.pending, f)
	if f.Escapes {
		p.library.Literals[uint32(p.Handle(l.code))] = builtin.Literal{Entry: u.code.Instrs[f.Start].Offset, Members: p.AddRoots(1)}
	}
	return l.code
}

func (u *unit) closureCode(f *analysis.Function) object.Code {
	return object.Code{Handle: uint32(u.program.Handle(u.codeOf(f))), Arity: uint16(f.Params)}
}
