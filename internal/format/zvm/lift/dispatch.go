package lift

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/wire"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/seq"
)

// endOfCode follows the code that the interpreter reads: no opcode, and room to read an operand.
var endOfCode = []byte{0xFF, 0, 0, 0, 0}

// liftOpenCode returns the entry function of a program whose top level is open.
func (p *program) liftOpenCode() *ir.Func {
	p.machine = newMachine(p)
	for i := range p.code.Instrs {
		p.enter(p.machine.entries, i, plainInstruction)
	}
	headroom := 0
	if !p.Options.Observe { // an observer is shown the real stack
		headroom = p.liftEntries()
	}
	return p.liftDispatcher(headroom)
}

// liftEntries fills the tables, and returns the most words that a fragment pushes.
func (p *program) liftEntries() (headroom int) {
	for _, r := range p.analysis.Indirect {
		p.enter(p.machine.indirect, r.Start, firstHandle+p.Handle(p.funcOf(r)))
	}
	started := map[int]bool{}
	for _, fragment := range p.analysis.Fragments {
		p.enter(p.machine.entries, fragment.Start, firstHandle+p.Handle(p.liftFragment(fragment)))
		started[fragment.Start], headroom = true, max(headroom, fragment.Highest)
	}
	for _, start := range slices.Sorted(maps.Keys(p.analysis.Routines)) {
		if r := p.analysis.Routines[start]; r.Closed && !started[start] {
			p.enter(p.machine.entries, start, firstHandle+p.Handle(p.liftAdapter(r)))
		}
	}
	return headroom
}

// A dispatcher is the loop that runs open code.
type dispatcher struct {
	*function
	loop *ir.Block
	ip   ir.Var
	// code is the address of the bytes of the code.
	code *ir.Value
}

func (p *program) liftDispatcher(headroom int) *ir.Func {
	f := p.NewFunc("dispatch", nil, ir.Void)
	w := wire.NewWriter(binary.LittleEndian)
	p.code.Encode(w)
	w.Bytes(endOfCode)
	bytes, _ := w.Result() // verified code fits its fields

	d := &dispatcher{function: p.begin(f), loop: f.NewBlock(), ip: f.NewVar(ir.I32)}
	d.code = d.Data(p.AddData(bytes))
	d.SetPlace(dispatchPlace)
	d.continueAt(d.I32(int32(p.image.Entry)))
	d.Start(d.loop)
	d.callEntry(headroom)
	d.SetPlace(interpretPlace)
	d.interpret()
	d.Finish()
	return f
}

// continueAt ends the block, if there is one, and goes on at an address.
func (d *dispatcher) continueAt(next *ir.Value) {
	if d.Block != nil {
		d.Set(d.ip, next)
		d.Jump(d.loop)
	}
}

// callEntry goes round the loop again if there is compiled code at ip, and it accepts.
func (d *dispatcher) callEntry(headroom int) {
	if d.p.Options.Observe {
		return
	}
	entry := d.Load(ir.I32, ir.Address{Base: d.Data(int64(d.p.machine.entries)), Index: d.Get(d.ip), Scale: 2, Class: tableClass})
	d.If(d.CompareConst(ir.Ge, entry, firstHandle), func() {
		sp := d.register(spRegister)
		d.makeRoom(d.plus(sp, headroom), sp)
		next := d.CallIndirect(ir.I32, d.plus(entry, -firstHandle))
		d.If(d.CompareConst(ir.Ne, next, declined), func() { d.continueAt(next) }, nil)
	}, nil)
}

func (d *dispatcher) fetch(offset int64, width ir.Width) *ir.Value {
	return d.Load(ir.I32, ir.Address{Base: d.code, Index: d.Get(d.ip), Offset: offset, Class: tableClass, Width: width})
}

// switchOn emits a case for each key, and one for any other. Each must end its block.
func (d *dispatcher) switchOn(x *ir.Value, keys []int, each func(key int), otherwise func()) {
	other := d.NewBlock()
	cases := seq.Map(keys, func(key int) ir.Case { return ir.Case{Key: int64(key), To: d.NewBlock()} })
	d.Switch(x, cases, other)
	for _, c := range cases {
		d.Start(c.To)
		each(int(c.Key))
	}
	d.Start(other)
	otherwise()
}

func (d *dispatcher) interpret() {
	d.setRegister(ipRegister, d.Get(d.ip))
	opcode := d.fetch(0, ir.U8)
	d.Guard(d.CompareConst(ir.Ne, opcode, int64(endOfCode[0])), pastEnd)
	d.CountStep()
	if d.p.Options.Observe {
		d.CallHost(d.p.observeHost())
	}
	codes := seq.Map(bytecode.Set.Ops, func(op *isa.Op) int { return int(op.Code) })
	d.switchOn(opcode, codes, func(code int) {
		op := bytecode.Set.Ops[code]
		n, after := d.operand(op), d.plus(d.Get(d.ip), op.Size())
		if op != bytecode.Syscall {
			d.continueAt(d.step(op, n, after))
			return
		}
		d.switchOn(n, slices.Sorted(maps.Keys(d.p.syscalls)),
			func(number int) { d.continueAt(d.step(op, d.I32(int32(number)), after)) },
			func() { d.Trap(unknownSyscall, n) })
	}, d.Unreachable)
}

func (d *dispatcher) operand(op *isa.Op) *ir.Value {
	if len(op.Operands) == 0 {
		return d.I32(0)
	}
	o := op.Operands[0]
	n := d.fetch(1, [...]ir.Width{1: ir.U8, 2: ir.U16, 4: ir.Whole}[o.Size])
	if unused := int64(32 - 8*o.Size); o.Signed && unused > 0 {
		n = d.BinaryConst(ir.Sar, d.BinaryConst(ir.Shl, n, unused), unused)
	}
	return n
}
