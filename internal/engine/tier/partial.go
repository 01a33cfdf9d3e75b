package tier

import (
	"errors"
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A partial is the program of a unit while it is being made. Its functions start as loose
// ones of the whole program, since that is what macros expand in, and move over at the end.
type partial struct {
	*Code
	unit    *unit
	members map[*ir.Func]bool
	// copies has the copy of each function that is used, and made lists all the unit's functions.
	copies   map[*ir.Func]*ir.Func
	made     []*ir.Func
	byHandle []*ir.Func
	room     int // for functions that are not members, in values
	// outside is what the unit calls in the rest of the program.
	outside summary
	callOut map[string]*ir.Host // by signature
}

// mostOutArgs leaves a host room for the handle.
const mostOutArgs = vm.MaxHostArgs - 1

func (c *Code) compile(m *vm.Machine, a *anchor, members []*function, size int) (*unit, error) {
	u := &unit{anchor: a, inputs: a.region.inputs, members: members}
	u.patience.Store(c.price(a, size))
	if a.units >= mostUnits {
		u.patience.Store(never)
	}
	p := &partial{Code: c, unit: u, room: size/2 + c.policy.Room, members: map[*ir.Func]bool{}, copies: map[*ir.Func]*ir.Func{}, callOut: map[string]*ir.Host{}}
	for _, f := range members {
		p.members[f.Func] = true
	}
	most := anything
	if a.units < mostSpecialised {
		most, u.assumed.inputs = exact, slices.Clone(a.assumed.inputs)
	}
	data, handles := len(c.program.Static.Data), len(c.program.Table)
	leaveTest := p.makeEntry()
	p.copyCallees(m)
	if data != len(c.program.Static.Data) || handles != len(c.program.Table) {
		return nil, errors.New("internal error: a macro has added static data or a handle")
	}
	program := p.separate()
	if leaveTest != nil && len(p.callOut) == 0 {
		leaveTest.FoldBranch(true)
	}
	p.adoptGlobals(m, program, most)
	var err error
	u.image, u.entry, err = c.backend(m.Ctx(), program)
	return u, err
}

// makeEntry returns the test of whether to leave a loop, or nil for a function.
func (p *partial) makeEntry() (leaveTest *ir.Block) {
	a := p.unit.anchor
	f, params, result := a.function, ir.TypesOf(a.region.inputs), a.function.Result
	if a.header != nil {
		params, result = append(params, ir.I64), ir.I32
	}
	entry := p.program.NewLooseFunc(f.Name, params, result)
	c, inputs := newCopier(f.Func, entry), slices.Clone(entry.Entry().Values)
	for i, assumed := range p.unit.assumed.inputs {
		inputs[i] = assumed.apply(c.Builder, inputs[i])
	}
	if a.header != nil {
		a.region.restateConstantFields(c.Builder, inputs)
		leaveTest = a.region.copyLoop(c, f.plan(), inputs, inputs[len(inputs)-1])
	} else {
		returnCall(c.Builder, c.Call(f.Func, inputs...))
	}
	entry.Sweep()
	p.made = append(p.made, entry)
	return leaveTest
}

func returnCall(b *ir.Builder, call *ir.Value) {
	if call.Type == ir.Void {
		b.Return()
	} else {
		b.Return(call)
	}
}

// isInside reports whether the unit has a copy of a function.
func (p *partial) isInside(f *ir.Func) bool { return p.members[f] || len(f.Params) > mostOutArgs }

// admits is isInside for the callee of a direct call. While there is room it takes in
// those that have not run lately too, since a rare case costs less so than a second unit.
// The callees of stubs do not count: such a stub may choose among all the program's functions.
func (p *partial) admits(call *ir.Value) bool {
	callee := call.Callee()
	if isStub(callee) || p.isInside(callee) {
		return true
	}
	f := p.funcs[callee.Index]
	if size := p.summaryOf(f).size; size <= p.room && !isStub(call.Block.Func) {
		p.room -= size
		p.members[callee], p.unit.members = true, append(p.unit.members, f)
	}
	return p.members[callee]
}

func (p *partial) copyOf(f *ir.Func) *ir.Func {
	if p.copies[f] == nil {
		p.copies[f] = copyFunc(f)
		p.copies[f].Index, p.made = len(p.made), append(p.made, p.copies[f])
	}
	return p.copies[f]
}

// copyCallees expands the macros of each function, and then copies what it calls, or calls out for that.
func (p *partial) copyCallees(m *vm.Machine) {
	indirect, size := false, 0
	for i := 0; i < len(p.made); i++ {
		p.made[i].ExpandMacros(func(*ir.Value) bool {
			m.Poll() // only between macros, since later runs share what one adds to the program
			return size+p.made[i].NumValues() < hugeUnit
		})
		size += p.made[i].NumValues()
		for v := range p.made[i].Values {
			switch {
			case v.Op == ir.Call && p.admits(v):
				v.Aux = int64(p.copyOf(v.Callee()).Index)
			case v.Op == ir.Call:
				callee := v.Callee()
				p.outside.callees = append(p.outside.callees, p.funcs[callee.Index])
				v.Reset(ir.CallHost, append(slices.Clone(v.Args), v.Block.Func.Const(ir.I32, int64(HandleOf(callee))))...)
				v.Aux, v.Block.Cold = p.program.HostIndex(p.hostFor(callee)), true
			case v.Op == ir.CallHost:
				p.outside.reenters = p.outside.reenters || v.Host().Reenters
			case v.Op == ir.CallIndirect:
				indirect = true
			}
		}
		// As late as can be, so that the table has the functions that were admitted.
		if indirect && p.byHandle == nil && i == len(p.made)-1 {
			p.fillTable()
		}
	}
}

// fillTable finds what each handle stands for in the unit: a copy, or the forwarder for its signature.
func (p *partial) fillTable() {
	forwarders := map[*ir.Host]*ir.Func{}
	for _, f := range p.table {
		if p.isInside(f.Func) {
			p.byHandle = append(p.byHandle, p.copyOf(f.Func))
			continue
		}
		host := p.hostFor(f.Func)
		if forwarders[host] == nil {
			forwarder := p.program.NewLooseFunc("forward", f.Params, f.Result)
			b, args := ir.NewBuilder(forwarder), slices.Clone(forwarder.Entry().Values)
			returnCall(b, b.CallHost(host, append(args, b.Load(ir.I32, ir.Field(b.Data(vm.CalleeOffset), 0, ir.Internal)))...))
			forwarders[host], p.made = forwarder, append(p.made, forwarder)
		}
		p.byHandle = append(p.byHandle, forwarders[host])
		if f.Func != p.program.Entry {
			p.outside.callees = append(p.outside.callees, f)
		}
	}
}

// hostFor returns the host that calls out to functions with the signature of f. It takes their handle last.
func (p *partial) hostFor(f *ir.Func) *ir.Host {
	signature, u, base := string(append(slices.Clone(f.Params), f.Result)), p.unit, p.image
	if p.callOut[signature] == nil {
		p.callOut[signature] = &ir.Host{Name: "call out", Params: append(slices.Clone(f.Params), ir.I32), Result: f.Result,
			Call: func(m *vm.Machine, args []uint64) uint64 {
				var kept [mostOutArgs]uint64 // the next exit overwrites the arguments
				last := copy(kept[:], args[:len(args)-1])
				return u.callOut(m, base, int(int32(args[last])), kept[:last])
			}}
	}
	return p.callOut[signature]
}

// separate moves the functions to a program of their own.
func (p *partial) separate() *ir.Program {
	program := &ir.Program{Funcs: p.made, Entry: p.made[0], Classes: p.program.Classes, Static: p.program.Static, Partial: true}
	for _, f := range p.byHandle {
		if f.Index < 0 {
			program.Forward(f)
		} else {
			program.Handle(f)
		}
	}
	for i, f := range p.made {
		for v := range f.Values {
			switch v.Op {
			case ir.CallHost:
				v.Aux = program.HostIndex(v.Host())
			case ir.Guard, ir.Trap:
				v.Aux = program.TrapIndex(v.Raises())
			}
		}
		f.Program, f.Index = program, i
	}
	return program
}

// adoptGlobals gives the program the globals that it uses. One that nothing can
// change while the unit runs is replaced by what it is now, if that may be assumed.
func (p *partial) adoptGlobals(m *vm.Machine, program *ir.Program, most level) {
	outside, inside := p.writtenOutside(&p.outside), make([]bool, len(p.globals))
	for _, f := range p.made {
		for v := range f.Values {
			if v.Op == ir.SetGlobal {
				inside[v.Aux] = true
			}
		}
	}
	type adoption struct {
		assumption
		index int64
	}
	adopted, clobbered := map[int64]adoption{}, ir.Everything&^ir.AllGlobals
	adopt := func(index int64) adoption {
		if a, found := adopted[index]; found {
			return a
		}
		g, level := p.globals[index], most
		own := &ir.Global{Name: g.Name, Type: g.Type, Index: len(program.Globals), Offset: g.Offset, Shared: g.Shared || outside[index], Tags: ir.AnyTag}
		if own.Shared {
			level, clobbered = anything, clobbered|own.Set()
		} else if inside[index] {
			level = max(level, sameTag)
		}
		a := p.unit.anchor.assumed.ofGlobal(m, g, level)
		if a.level != anything {
			own.Tags, p.unit.assumed.globals = ir.TagOf(a.bits).Set(), append(p.unit.assumed.globals, globalAssumption{a, g})
		}
		if a.level > static {
			program.Globals = append(program.Globals, own)
		}
		adopted[index] = adoption{a, int64(own.Index)}
		return adopted[index]
	}
	for _, f := range p.made {
		f.Expand(func(v *ir.Value) bool { return v.Op == ir.GetGlobal || v.Op == ir.SetGlobal }, func(b *ir.Builder, v *ir.Value) *ir.Value {
			a := adopt(v.Aux)
			if a.level <= static {
				return a.apply(b, v)
			}
			own := b.Emit(f.Clone(v))
			own.Aux = a.index
			return own
		})
		f.Sweep()
	}
	for _, host := range p.callOut {
		host.Writes = clobbered
	}
}
