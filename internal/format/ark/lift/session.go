package lift

import (
	"errors"
	"fmt"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/source"
)

// A Session translates what is typed at a prompt. Each entry is a module of its own,
// and adds to one program, in which entries meet only through names and handles.
//
// The session numbers pages afresh: a function goes by its handle, and the top level
// of the latest entry by 0. A function value has its arity above that number, so a
// call needs no table, and is direct as soon as the optimiser knows the value.
type Session struct {
	Options lifter.Options

	// last is the translator of the latest entry. The next starts as a copy of it.
	last  *translator
	pages map[int]sessionPage // by number
	names map[string]*sessionName
	// unfinished is 1 from the start of an entry to its end, and stays so if that fails.
	unfinished *ir.Global
}

// A sessionPage is a page of some entry.
type sessionPage struct {
	module *bytecode.Module
	page   int
	fields []string
}

// mostArity is the most arguments of a function at a prompt. One more is that of what is no function.
const mostArity = 1<<(32-object.PageBits) - 2

// Enter adds a module that the compiler has made. After an error the session is as it was.
func (s *Session) Enter(m *bytecode.Module) (*lifter.Program, error) {
	facts := analysis.AnalyseEntry(m, hostNames(s.Options))
	if s.last == nil {
		s.start(facts)
	}
	if err := s.checkLimits(facts); err != nil {
		return nil, err
	}
	t := *s.last
	t.facts, t.funcs, s.last = facts, map[*analysis.Function]*ir.Func{}, &t
	t.entry = &entry{Session: s, base: len(t.Table) - 1, scopeHandles: map[*analysis.Function]int{}}
	t.addFunctions()
	sought := t.noteSought()
	top := t.NewFunc("main", nil, ir.Void)
	s.pages[0] = sessionPage{module: m}
	t.liftPage(facts.Top, top)
	for _, f := range facts.Functions[1:] {
		t.liftPage(f, t.funcs[f])
	}
	t.Entry = t.NewFunc("entry", nil, ir.Void)
	t.Define(t.Entry, func(e tagged.Emitter, _ []*ir.Value) *ir.Value {
		s.runEntry(e, top, sought)
		return nil
	})
	return t.Lifted, nil
}

func (s *Session) start(facts *analysis.Program) {
	t := newTranslator(facts, s.Options)
	t.Lifted.OpenToEntries()
	s.last, s.pages, s.names = t, map[int]sessionPage{}, map[string]*sessionName{}
	s.unfinished = t.NewGlobal("unfinished", ir.I32, 0)
	none := t.NewFunc("no function", nil, ir.Void) // has handle 0, so that pages count from 1 as in a file
	t.Define(none, func(tagged.Emitter, []*ir.Value) *ir.Value { return nil })
	t.Handle(none)
}

func (s *Session) checkLimits(facts *analysis.Program) error {
	if len(s.last.Table)+(1+scopeFunctions)*len(facts.Pages) > 1<<object.PageBits {
		return errors.New("the session has no room for more functions")
	}
	for _, f := range facts.Functions[1:] {
		if f.Arity > mostArity {
			return fmt.Errorf("%s has %s, and the limit at a prompt is %d", facts.PageName(f.Page), source.Count(f.Arity, "parameter"), mostArity)
		}
	}
	return nil
}

// runEntry emits what comes before and after the top level of an entry.
func (s *Session) runEntry(e tagged.Emitter, top *ir.Func, sought []*sessionName) {
	e.If(e.NonZero(e.GetGlobal(s.unfinished)), func() {
		e.CallHost(e.Program.Host(tagged.HostKey{Name: "unwind"}, func() *ir.Host {
			return &ir.Host{Name: "unwind", Writes: ir.AllGlobals, Call: s.unwind}
		}))
	}, nil)
	for _, n := range sought {
		e.SetGlobal(n.sought, e.I32(1))
	}
	e.SetGlobal(s.unfinished, e.I32(1))
	e.Call(top)
	e.SetGlobal(s.unfinished, e.I32(0))
}

// unwind takes away the bindings of the calls that a failure has left.
func (s *Session) unwind(m *vm.Machine, _ []uint64) uint64 {
	for _, n := range s.names {
		*heap.Word(m.Address(n.home.Offset)) = 0
	}
	return 0
}

// Locate describes the instruction at an offset in a page, which goes by the session's number for it.
func (s *Session) Locate(number, offset int) format.Location {
	p := s.pages[number]
	return p.module.Locate(p.page, offset)
}

// An entry is what the translator of one needs beyond the facts.
type entry struct {
	*Session
	// base is what is added to the number of any page but the top level.
	base int
	// scopeHandles has the first of the scope functions, for each function with fields.
	scopeHandles map[*analysis.Function]int
}

// numberOf returns the number that a page has in positions and in function values.
func (t *translator) numberOf(page int) int {
	if t.entry == nil || page == 0 {
		return page
	}
	return t.entry.base + page
}

// codeOf returns what the values of a function hold in place of a page.
func (t *translator) codeOf(f *analysis.Function) int32 {
	return int32(uint32(f.Arity<<object.PageBits | t.numberOf(f.Page)))
}

// addFunctions gives each page its handle, and only then adds the scope functions.
func (t *translator) addFunctions() {
	for _, f := range t.facts.Functions[1:] {
		t.funcs[f] = t.NewFunc(t.facts.PageName(f.Page), t.parameters(f), ir.Tagged)
		p := sessionPage{module: t.facts.Module, page: f.Page}
		for _, field := range f.Fields {
			p.fields = append(p.fields, t.facts.Symbols[field.Symbol])
		}
		t.entry.pages[t.Handle(t.funcs[f])] = p
	}
	for _, f := range t.facts.Functions[1:] {
		if len(f.Fields) > 0 {
			t.entry.scopeHandles[f] = t.addScopeFunctions(f)
		}
	}
}

// callByHandle calls any value in a session.
func (e emitter) callByHandle(callee operand, args []*ir.Value) *ir.Value {
	s, all := e.t.entry.Session, append([]*ir.Value{callee.v}, args...)
	code := e.pageOf(callee)
	return e.Guarded(func(need tagged.Guard) *ir.Value {
		if len(args) > mostArity || !need(e.CompareConst(ir.Eq, e.BinaryConst(ir.Shr, code, object.PageBits), int64(len(args)))) {
			return nil
		}
		return e.CallIndirect(ir.Tagged, e.BinaryConst(ir.And, code, 1<<object.PageBits-1), all...)
	}, func() *ir.Value {
		return e.callStub(fmt.Sprint("call builtin/", len(args)), ir.Tagged, func(e emitter, all []*ir.Value) *ir.Value {
			e.If(e.Is(all[0], object.TagBuiltin), nil, func() { e.Trap(e.t.DescribedTrap("call", "", s.refusal), all[0], e.I32(int32(len(args)))) })
			return e.callGo(all[0], all[1:])
		}, all...)
	})
}

// refusal says why a value cannot be called with a number of arguments.
func (s *Session) refusal(args []uint64) string {
	callee, given := object.Value(args[0]), int(args[1])
	if t := object.TypeOf(callee); t != object.FunctionType && t != object.ClosureType {
		return refusal(nil, callee, given)
	}
	p := s.pages[object.Page(callee)]
	return refusal(p.module, object.Function(p.page), given)
}
