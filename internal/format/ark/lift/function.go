package lift

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// The real stack is a linked list, whose bottom node holds nil and leads to itself.
const (
	stackValue    = 0
	stackRest     = 8
	stackNodeSize = 16
)

// A pageLifter lifts one page.
type pageLifter struct {
	emitter
	code      *lifter.Func
	function  *analysis.Function
	variables variables
	blocks    []*ir.Block
	values    []*ir.Value  // by ID
	merges    [][]register // by block
	parts     map[*analysis.Value][]*ir.Value
	stack     ir.Var
	current   *analysis.Step
}

// variables is a way to keep a function's variables.
type variables interface {
	// enter and leave bracket the function, which is given the value that was called if it takes that.
	enter(self *ir.Value)
	leave()
	// preset binds a global at the start of the program.
	preset(symbol int, v *ir.Value)
	// step lifts an instruction that has a symbol or a scope to work on.
	step(s *analysis.Step) *ir.Value
	// function gives a function constant, or a closure of what has been captured.
	function(page int) *ir.Value
	// method emits a call with the scope of a receiver pushed.
	method(s *analysis.Step, receiver, callee operand, args []*ir.Value) *ir.Value
}

func (t *translator) liftPage(function *analysis.Function, into *ir.Func) {
	code := t.Lifted.NewFunc(into, &lifter.Code{Graph: function.Code, Unit: t.numberOf(function.Page)}) // it needs no labels
	t.values = append(t.values[:0], make([]*ir.Value, function.Values())...)
	f := &t.page
	*f = pageLifter{
		emitter: emitter{Emitter: tagged.Emitter{Builder: code.Builder, Program: t.Program, UseMacros: true}, t: t},
		code:    code, function: function, values: t.values, blocks: append(f.blocks[:0], make([]*ir.Block, len(function.Blocks))...),
	}
	switch {
	case t.entry != nil:
		f.variables = &sessionVariables{pageLifter: f}
	case t.facts.Unanalysed:
		scopes := &realScopes{pageLifter: f}
		f.variables, code.View = scopes, scopes.view
	default:
		t.placed = placedVariables{pageLifter: f, captured: t.placed.captured}
		f.variables = &t.placed
	}
	for _, b := range function.Blocks {
		if f.isSkipped(b) {
			continue
		} else if b.Index > 0 || b.IsJoin() { // or else the prologue runs on into it
			f.blocks[b.Index] = into.NewBlock()
		}
		if len(b.Merges) > 0 && f.merges == nil {
			f.merges = make([][]register, len(function.Blocks))
		}
		for _, v := range b.Merges {
			f.merges[b.Index] = append(f.merges[b.Index], f.newRegister(typeFor(v.Abstract)))
		}
	}
	f.prologue()
	for _, b := range function.Blocks {
		if !f.isSkipped(b) {
			f.block(b)
		}
	}
	f.Finish()
}

// isSkipped reports whether a block only jumps forwards, as that of an "if" with no "else"
// does, and nothing counts or shows that. The ways into it then go straight on.
func (f *pageLifter) isSkipped(b *analysis.Block) bool {
	if options := &f.t.Lifted.Options; b.Index == 0 || b.Steps[0].Op != bytecode.Jump || options.Steps || options.Observe || options.Sample {
		return false
	}
	e := b.Edges[0]
	return len(b.Merges) == 0 && e.To.Index > b.Index && e.IsPlain() && e.To.Steps[0].Op != bytecode.Jump
}

// target returns the block that an edge goes to, or nil if the open one just goes on.
func (f *pageLifter) target(e *analysis.Edge) *ir.Block {
	if f.isSkipped(e.To) {
		e = e.To.Edges[0]
	}
	return f.blocks[e.To.Index]
}

func (f *pageLifter) isTop() bool { return f.function == f.t.facts.Top }

func (f *pageLifter) prologue() {
	f.SetPlace(f.code.Code.Place(0))
	if f.function.HasRealStack {
		f.stack = f.Func.NewVar(ir.I64)
		f.Set(f.stack, f.Data(f.t.stackBottom))
	}
	var self *ir.Value
	first := 0
	if f.t.takesSelf(f.function) {
		self, first = f.Func.Param(0), 1
	}
	for i, param := range f.function.Params {
		f.values[param.ID] = f.narrow(f.Func.Param(first+i), param.Abstract)
	}
	f.tryIntrinsic()
	f.variables.enter(self)
	if f.isTop() {
		for _, symbol := range f.t.facts.Presets() {
			f.variables.preset(symbol, f.presetValue(f.t.facts.Symbols[symbol]))
		}
	}
	f.follow(&f.function.Start)
}

// operands returns some values, boxed.
func (f *pageLifter) operands(values []*analysis.Value) []operand {
	boxed := slices.Grow([]operand(nil), len(values))
	for _, v := range values {
		boxed = append(boxed, f.operand(v))
	}
	return boxed
}

func (f *pageLifter) block(b *analysis.Block) {
	if f.blocks[b.Index] != nil {
		f.Start(f.blocks[b.Index])
	}
	f.SetPlace(f.code.Code.Place(int(b.Steps[0].First)))
	for i, v := range b.Merges {
		f.values[v.ID] = f.merges[b.Index][i].get(f.emitter)
	}
	for _, s := range b.Steps {
		f.current = s
		for i := int(s.First); i <= int(s.Index); i++ {
			f.code.Begin(i)
		}
		f.fixUp(&s.Fixups)
		switch s.Op {
		case bytecode.PopJumpIfTrue, bytecode.PopJumpIfFalse:
			f.conditionalJump(s, b.Edges)
			return
		case bytecode.Ret, bytecode.Halt:
			f.end(s.Operands)
			return
		}
		if result := f.step(s); s.Result != nil {
			f.values[s.Result.ID] = result
			if s.ShareResult {
				f.share(f.operand(s.Result))
			} else if s.Takes {
				f.take(f.operand(s.Operands[0]), f.operand(s.Result))
			}
		}
	}
	f.follow(b.Edges[0])
}

func (f *pageLifter) fixUp(t *analysis.Fixups) {
	for _, v := range t.Fetch() {
		top := f.Get(f.stack)
		f.values[v.ID] = f.Load(ir.Tagged, ir.Field(top, stackValue, fixedFields))
		f.Set(f.stack, f.Load(ir.I64, ir.Field(top, stackRest, fixedFields)))
	}
	for _, v := range t.Share() {
		f.share(f.operand(v))
	}
}

// follow ends the open block by taking an edge.
func (f *pageLifter) follow(e *analysis.Edge) {
	f.fixUp(&e.Fixups)
	for _, v := range e.Spill {
		rest, node := f.Get(f.stack), f.Alloc(f.I64(stackNodeSize), heap.Scanned)
		f.Store(ir.Field(node, stackValue, fixedFields), f.operand(v).v)
		f.Store(ir.Field(node, stackRest, fixedFields), rest)
		f.Set(f.stack, node)
	}
	for i, v := range e.Merged {
		f.merges[e.To.Index][i].set(f.emitter, f.value(v))
	}
	if to := f.target(e); to != nil {
		f.Jump(to)
	}
}

func (f *pageLifter) conditionalJump(s *analysis.Step, edges []*analysis.Edge) {
	var successors [2]*ir.Block
	for i, e := range edges {
		successors[i] = f.target(e)
		if !e.IsPlain() {
			successors[i] = f.NewBlock()
		}
	}
	condition, taken, onward := s.Operands[0], successors[0], successors[1]
	switch {
	case s.Op == bytecode.PopJumpIfTrue:
		f.branchOn(f.truth(condition), taken, onward)
	case condition.Tags == analysis.Bool || f.value(condition).Type == ir.I32:
		f.branchOn(f.truth(condition), onward, taken)
	default:
		f.Branch(f.Compare(ir.Ne, f.operand(condition).v, f.Constant(dynamic.False)), onward, taken)
	}
	for i, e := range edges {
		if successors[i] != f.target(e) {
			f.Start(successors[i])
			f.follow(e)
		}
	}
}

// branchOn branches on an I32 0 or 1. The operands of "and" and "or" have all
// been evaluated, but to test them one by one tells the optimiser more.
func (f *pageLifter) branchOn(truth *ir.Value, yes, no *ir.Block) {
	const mostTests = 8
	f.branchWithin(mostTests, truth, yes, no)
}

func (f *pageLifter) branchWithin(tests int, truth *ir.Value, yes, no *ir.Block) {
	if tests < 2 || truth.Op != ir.And && truth.Op != ir.Or {
		f.Branch(f.NonZero(truth), yes, no)
		return
	}
	undecided := f.NewBlock()
	if truth.Op == ir.And {
		f.branchWithin(tests-1, truth.Args[0], undecided, no)
	} else {
		f.branchWithin(tests-1, truth.Args[0], yes, undecided)
	}
	f.Start(undecided)
	f.branchWithin(tests/2, truth.Args[1], yes, no)
}

// end lifts RET, which has an operand, and HALT.
func (f *pageLifter) end(result []*analysis.Value) {
	switch {
	case f.isTop():
		if f.t.entry != nil && len(result) > 0 {
			f.CallHost(echoHost, f.operand(result[0]).v)
		}
		f.Return()
	case len(result) == 0:
		f.CallHost(haltHost)
		f.Unreachable()
	default:
		f.variables.leave()
		f.Return(f.as(f.Func.Result, f.value(result[0])))
	}
}

// step lifts an instruction that goes on to the next, and returns what it pushes.
func (f *pageLifter) step(s *analysis.Step) *ir.Value {
	if joinsStrings(s) || spellsNumber(s) {
		return f.joinParts(s)
	}
	switch s.Op {
	case bytecode.Nop, bytecode.Jump:
		return nil
	case bytecode.LoadConst:
		return f.loadConst(s.Arg())
	case bytecode.LoadBuiltin:
		if s.Result.IsCalledDirectly() {
			return nil
		}
		return f.Constant(builtinValue(bytecode.Builtin(s.Arg())))
	case bytecode.LoadSymbol, bytecode.Store, bytecode.Let, bytecode.Mut, bytecode.Del,
		bytecode.Capture, bytecode.SaveEnv, bytecode.GetField, bytecode.HasField:
		return f.variables.step(s)
	case bytecode.Call:
		return f.narrow(f.call(s), s.Result.Abstract)
	case bytecode.Plugin:
		return f.fail(f.t.trapf("the native module %s cannot be loaded: whelk runs no plugins", f.t.facts.Constants[s.Arg()].Text))
	case bytecode.List:
		if s.IsLiteral() {
			return f.literal(s)
		}
		return f.newList(s.Result.Class(), f.operands(s.Operands))
	case bytecode.Append, bytecode.Concat:
		return f.lengthen(s, f.operand(s.Operands[s.Arg()]), f.operands(s.Operands[:s.Arg()]))
	}
	if len(s.Operands) == 1 {
		return f.unary(s)
	}
	return f.binary(s)
}

func (f *pageLifter) loadConst(index int) *ir.Value {
	c := f.t.facts.Constants[index]
	switch c.Kind {
	case bytecode.NumberConstant:
		return f.F64(f.t.facts.Number(index))
	case bytecode.StringConstant:
		return f.Text(c.Text)
	}
	return f.variables.function(c.Page)
}

func builtinValue(b bytecode.Builtin) object.Value {
	switch x, isNumber := b.Number(); {
	case isNumber:
		return dynamic.Number(x)
	case b == bytecode.Nil:
		return dynamic.Nil
	case b == bytecode.True || b == bytecode.False:
		return dynamic.Bool(b == bytecode.True)
	}
	return object.Builtin(b)
}
