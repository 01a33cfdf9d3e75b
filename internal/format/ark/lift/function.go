package lift

import (
	"github.com/whelkvm/whelk/internal/bytecode/cfg"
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
	values    []*ir.Value // by ID
	merges    map[*analysis.Value]ir.Var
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
	step(s *analysis.Step, operands []operand) *ir.Value
	// function gives a function constant, or a closure of what has been captured.
	function(page int) *ir.Value
	// method emits call with the scope of a receiver pushed.
	method(s *analysis.Step, receiver operand, call func() *ir.Value) *ir.Value
}

func (t *translator) liftPage(function *analysis.Function, into *ir.Func) {
	code := t.Lifted.NewFunc(into, lifter.NewCode(cfg.New(t.facts.Pages[function.Page]), function.Page))
	f := &pageLifter{
		emitter: emitter{tagged.Emitter{Builder: code.Builder, Program: t.Program}, t}, code: code, function: function,
		values: make([]*ir.Value, function.Values()),
		merges: map[*analysis.Value]ir.Var{}, parts: map[*analysis.Value][]*ir.Value{}, stack: into.NewVar(ir.I64),
	}
	if t.facts.Unanalysed {
		scopes := &realScopes{pageLifter: f}
		f.variables, code.View = scopes, scopes.view
	} else {
		f.variables = &placedVariables{pageLifter: f}
	}
	for _, b := range function.Blocks {
		f.blocks = append(f.blocks, into.NewBlock())
		for _, v := range b.Merges {
			f.merges[v] = into.NewVar(ir.Tagged)
		}
	}
	f.prologue()
	for _, b := range function.Blocks {
		f.block(b)
	}
	f.Finish()
}

func (f *pageLifter) isTop() bool { return f.function == f.t.facts.Top }

func (f *pageLifter) prologue() {
	f.SetPlace(f.code.Code.Place(0))
	f.Set(f.stack, f.Data(f.t.stackBottom))
	var self *ir.Value
	first := 0
	if f.t.takesSelf(f.function) {
		self, first = f.Func.Param(0), 1
	}
	for i, param := range f.function.Params {
		f.values[param.ID] = f.refine(f.Func.Param(first+i), param.Abstract)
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

func (f *pageLifter) operand(v *analysis.Value) operand {
	if v.Missing {
		return operand{f.Nil(), v.Abstract}
	}
	return operand{f.values[v.ID], v.Abstract}
}

func (f *pageLifter) block(b *analysis.Block) {
	f.Start(f.blocks[b.Index])
	f.SetPlace(f.code.Code.Place(int(b.Steps[0].Index)))
	for _, v := range b.Merges {
		f.values[v.ID] = f.Get(f.merges[v])
	}
	var operands []operand
	for _, s := range b.Steps {
		f.current = s
		f.code.Begin(int(s.Index))
		f.fixUp(&s.Fixups)
		operands = operands[:0]
		for _, v := range s.Operands {
			operands = append(operands, f.operand(v))
		}
		switch s.Op {
		case bytecode.PopJumpIfTrue, bytecode.PopJumpIfFalse:
			f.conditionalJump(s, operands[0], b.Edges)
			return
		case bytecode.Ret, bytecode.Halt:
			f.end(operands)
			return
		}
		if result := f.step(s, operands); s.Result != nil {
			f.values[s.Result.ID] = result
			if s.ShareResult {
				f.share(f.operand(s.Result))
			} else if s.Takes {
				f.take(operands[0], f.operand(s.Result))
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
		f.Set(f.merges[e.To.Merges[i]], f.operand(v).v)
	}
	f.Jump(f.blocks[e.To.Index])
}

func (f *pageLifter) conditionalJump(s *analysis.Step, condition operand, edges []*analysis.Edge) {
	var successors [2]*ir.Block
	for i, e := range edges {
		successors[i] = f.blocks[e.To.Index]
		if len(e.Fetch())+len(e.Merged)+len(e.Spill) > 0 {
			successors[i] = f.NewBlock()
		}
	}
	taken, onward := successors[0], successors[1]
	switch {
	case s.Op == bytecode.PopJumpIfTrue:
		f.branchOn(f.isTrue(condition), taken, onward)
	case condition.Tags == analysis.Bool:
		f.branchOn(f.isTrue(condition), onward, taken)
	default:
		f.Branch(f.Compare(ir.Ne, condition.v, f.Constant(dynamic.False)), onward, taken)
	}
	for i, e := range edges {
		if successors[i] != f.blocks[e.To.Index] {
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
func (f *pageLifter) end(result []operand) {
	switch {
	case f.isTop():
		if f.t.echo && len(result) > 0 {
			f.CallHost(echoHost, result[0].v)
		}
		f.Return()
	case len(result) == 0:
		f.CallHost(haltHost)
		f.Unreachable()
	default:
		f.variables.leave()
		f.Return(result[0].v)
	}
}

// step lifts an instruction that goes on to the next, and returns what it pushes.
func (f *pageLifter) step(s *analysis.Step, operands []operand) *ir.Value {
	if joinsStrings(s) || spellsNumber(s) {
		return f.joinParts(s)
	}
	switch s.Op {
	case bytecode.Nop, bytecode.Jump:
		return nil
	case bytecode.LoadConst:
		return f.loadConst(f.t.facts.Constants[s.Arg()])
	case bytecode.LoadBuiltin:
		return f.Constant(builtinValue(bytecode.Builtin(s.Arg())))
	case bytecode.LoadSymbol, bytecode.Store, bytecode.Let, bytecode.Mut, bytecode.Del,
		bytecode.Capture, bytecode.SaveEnv, bytecode.GetField, bytecode.HasField:
		return f.variables.step(s, operands)
	case bytecode.Call:
		return f.call(s, operands[s.Arg()], operands[:s.Arg()])
	case bytecode.Plugin:
		return f.fail(f.t.trapf("the native module %s cannot be loaded: whelk runs no plugins", f.t.facts.Constants[s.Arg()].Text))
	case bytecode.List:
		return f.newList(s.Result.Class(), operands)
	case bytecode.Append, bytecode.Concat:
		return f.lengthen(s, operands[s.Arg()], operands[:s.Arg()])
	case bytecode.Tail:
		return f.tail(s, operands[0])
	case bytecode.Eq, bytecode.Neq:
		if test, found := f.typeTest(s); found {
			return f.Boolean(test)
		}
	}
	if len(operands) == 1 {
		return f.unary(s.Op, operands[0])
	}
	return f.binary(s.Op, operands[0], operands[1])
}

func (f *pageLifter) loadConst(c bytecode.Constant) *ir.Value {
	switch c.Kind {
	case bytecode.NumberConstant:
		return f.Constant(dynamic.Number(c.Number()))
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
