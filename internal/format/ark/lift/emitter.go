package lift

import (
	"fmt"
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/builtin"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// An emitter builds code that works on tagged values.
type emitter struct {
	*ir.Builder
	t *translator
}

// An operand is a tagged value and what is known about it.
type operand struct {
	v *ir.Value
	*analysis.Facts
}

func valuesOf(operands []operand) []*ir.Value {
	values := make([]*ir.Value, len(operands))
	for i, x := range operands {
		values[i] = x.v
	}
	return values
}

func tagged(n int) []ir.Type { return slices.Repeat([]ir.Type{ir.Tagged}, n) }

// representation returns the tag and the type of payload of kinds that have only one.
func representation(kinds analysis.Kinds) (tag ir.Tag, payload ir.Type) {
	switch kinds {
	case analysis.Number:
		return dynamic.TagNumber, ir.F64
	case analysis.String:
		return dynamic.TagString, ir.I64
	case analysis.List:
		return object.TagList, ir.I64
	case analysis.Closure:
		return object.TagClosure, ir.I64
	case analysis.Bool:
		return dynamic.TagBool, ir.I32
	case analysis.Plain, analysis.Builtin, analysis.Plain | analysis.Builtin:
		return object.TagCode, ir.I32
	}
	return 0, ir.Void
}

func (e emitter) box(kind analysis.Kinds, payload *ir.Value) *ir.Value {
	tag, _ := representation(kind)
	return e.Box(tag, payload)
}

func (e emitter) unbox(kind analysis.Kinds, v *ir.Value) *ir.Value {
	tag, payload := representation(kind)
	return e.Unbox(tag, payload, v)
}

func (e emitter) constant(v object.Value) *ir.Value { return e.Tagged(uint64(v)) }

func (e emitter) number(x float64) *ir.Value { return e.constant(dynamic.Number(x)) }

func (e emitter) text(s string) *ir.Value { return e.box(analysis.String, e.Data(e.t.text(s))) }

func (e emitter) boolean(test ir.Test) *ir.Value { return e.box(analysis.Bool, e.Cmp(test)) }

// settled returns a test whose outcome is known.
func (e emitter) settled(outcome bool) ir.Test {
	if outcome {
		return e.CompareConst(ir.Eq, e.I32(0), 0)
	}
	return e.CompareConst(ir.Ne, e.I32(0), 0)
}

// is returns the test that x is of a kind that has a tag to itself.
func (e emitter) is(x operand, kind analysis.Kinds) ir.Test {
	if !x.May(kind) || x.Only(kind) {
		return e.settled(x.May(kind))
	}
	tag, _ := representation(kind)
	return e.Is(x.v, tag)
}

// refine tells the optimiser what is known about a value that came from memory.
func (e emitter) refine(v *ir.Value, facts *analysis.Facts) *ir.Value {
	if known := e.known(facts); known != nil {
		return known
	}
	if _, payload := representation(facts.Kinds); payload != ir.Void && v.Op != ir.Box && v.Op != ir.Const {
		return e.box(facts.Kinds, e.unbox(facts.Kinds, v))
	}
	return v
}

// known returns the only value that fits the facts, or nil.
func (e emitter) known(facts *analysis.Facts) *ir.Value {
	if index, isConstant := facts.Constant(); isConstant {
		return e.number(e.t.flow.Constants[index].Number())
	}
	if facts.Kinds == analysis.Plain && len(facts.Functions) == 1 {
		return e.constant(object.Function(facts.Functions[0].Page))
	}
	return nil
}

// load reads a tagged value that fits the facts.
func (e emitter) load(at ir.Address, facts *analysis.Facts) *ir.Value {
	if known := e.known(facts); known != nil {
		return known
	}
	return e.refine(e.Load(ir.Tagged, at), facts)
}

// require returns the payload of x, after failing unless it is of a kind.
func (e emitter) require(x operand, kind analysis.Kinds, who, wanted string) *ir.Value {
	if x.Kinds != kind {
		tag, _ := representation(kind)
		e.Guard(e.Is(x.v, tag), e.t.trap(who, wanted, func(_ *vm.Machine, args []uint64) string {
			return builtin.Mismatch(who, wanted, object.Value(args[0]))
		}))
	}
	return e.unbox(kind, x.v)
}

func (e emitter) requireNumber(x operand, who string) *ir.Value {
	return e.require(x, analysis.Number, who, "a Number")
}

func (e emitter) requireList(x operand, who string) list {
	return list{e.require(x, analysis.List, who, "a List"), x.Family()}
}

// orString emits one arm for an x of some kind and another for a string. Each
// is given the payload.
func (e emitter) orString(x operand, kind analysis.Kinds, who, wanted string, usual, forString func(*ir.Value) *ir.Value) *ir.Value {
	if !x.May(analysis.String) {
		return usual(e.require(x, kind, who, wanted))
	}
	return e.Choose(e.is(x, kind),
		func() *ir.Value { return usual(e.unbox(kind, x.v)) },
		func() *ir.Value { return forString(e.require(x, analysis.String, who, wanted)) })
}

// ifAll emits one arm for when all the tests hold, and a cold one for when any
// does not. Each test is emitted only where those before it have held.
func (e emitter) ifAll(tests []func() ir.Test, usual, otherwise func() *ir.Value) *ir.Value {
	var failed *ir.Block
	for _, emit := range tests {
		test := emit()
		switch outcome, known := test.Known(); {
		case known && outcome:
			continue
		case known && failed == nil:
			return otherwise()
		case failed == nil:
			failed = e.NewBlock()
			failed.Cold = true
		}
		passed := e.NewBlock()
		e.Branch(test, passed, failed)
		e.Start(passed)
	}
	if failed == nil {
		return usual()
	}
	join := e.newJoin()
	join.arrive(usual())
	e.Start(failed)
	join.arrive(otherwise())
	return join.start()
}

// each turns tests that need no code of their own into those that ifAll takes.
func each(tests ...ir.Test) (emitters []func() ir.Test) {
	for _, test := range tests {
		emitters = append(emitters, func() ir.Test { return test })
	}
	return emitters
}

// A join is where several arms meet, each with a result.
type join struct {
	emitter
	block   *ir.Block
	results []*ir.Value
}

func (e emitter) newJoin() *join { return &join{emitter: e, block: e.NewBlock()} }

func (j *join) arrive(result *ir.Value) {
	j.results = append(j.results, result)
	j.Jump(j.block)
}

func (j *join) start() *ir.Value {
	j.Start(j.block)
	if !slices.ContainsFunc(j.results, func(v *ir.Value) bool { return v != j.results[0] }) {
		return j.results[0]
	}
	return j.Emit(j.Func.NewValue(ir.Phi, j.results[0].Type, j.results...))
}

// trap returns the program's trap for a pair of words, which describe makes the first time.
func (t *translator) trap(who, what string, describe func(*vm.Machine, []uint64) string) *vm.Trap {
	key := [2]string{who, what}
	if t.traps[key] == nil {
		t.traps[key] = &vm.Trap{Message: who + ": " + what, Describe: describe}
	}
	return t.traps[key]
}

// trapf returns the program's trap with a fixed message.
func (t *translator) trapf(format string, args ...any) *vm.Trap {
	key := [2]string{"", fmt.Sprintf(format, args...)}
	if t.traps[key] == nil {
		t.traps[key] = &vm.Trap{Message: key[1]}
	}
	return t.traps[key]
}

// fail raises a trap but leaves the block open, so that the code after it needs no special case.
func (e emitter) fail(trap *vm.Trap) *ir.Value {
	e.Guard(e.settled(false), trap)
	return e.constant(dynamic.Nil)
}
