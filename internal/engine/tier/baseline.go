package tier

import (
	"encoding/binary"
	"math"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A return address in a baseline frame is one more than the index of a function,
// above a point. With inUnit the frame waits for the unit of a loop, which has the
// same call in its own frame, so a stack trace leaves this one out.
const inUnit = 1 << 31

// fuelPerValue makes the baseline tier poll about as often as native code does.
const fuelPerValue = 24

// An interpreter is one call of Code.Run, at a point in its innermost frame.
type interpreter struct {
	*Code
	m            *vm.Machine
	context      *vm.Context
	data, memory uint64 // the addresses

	f     *function
	plan  *plan
	top   uint64
	block *ir.Block
	index int32

	args []uint64 // of a call or an edge
	room [16]uint64
}

// Safepoint implements vm.Code.
func (c *Code) Safepoint(pc uint64) *vm.Safepoint {
	if pc == 0 {
		return nil
	}
	f, point := c.funcs[pc>>32-1], int32(pc%inUnit)
	p := f.plan()
	id := p.blockAt(point)
	v, s := f.Blocks[id].Values[point-p.blocks[id].start], &vm.Safepoint{Frame: &p.frame, Point: point}
	if pc&inUnit == 0 {
		s.Position = v.Pos
	}
	if v.Op == ir.Guard || v.Op == ir.Trap {
		s.Trap = c.traps[v.Aux]
	}
	return s
}

// Run implements vm.Code.
func (c *Code) Run(m *vm.Machine, handle int, args []uint64, top uint64) uint64 {
	f := c.functionOf(handle)
	if u := c.unitForCall(m, f, args); u != nil {
		defer u.leave(m)
		return m.Delegate(u.image, u.entry, args, top)
	}
	in := &interpreter{Code: c, m: m, context: m.Context, data: m.Address(0), memory: m.Address(c.image.Static.MemoryOffset())}
	in.args = append(in.room[:0], args...)
	in.enter(f, top, 0)
	return in.run()
}

func (in *interpreter) slot(offset int32) *uint64 { return heap.Word(in.top + uint64(offset)) }

func (in *interpreter) set(v *ir.Value, bits uint64) { *in.slot(in.plan.values[v.ID].offset) = bits }

func (in *interpreter) get(v *ir.Value) uint64 {
	if v.Block != nil {
		return *in.slot(in.plan.values[v.ID].offset)
	}
	return in.constant(v)
}

func (in *interpreter) constant(v *ir.Value) uint64 {
	switch v.Op {
	case ir.Data:
		return in.data + uint64(v.Aux)
	case ir.Memory:
		return in.memory
	}
	return v.Bits()
}

func (in *interpreter) gather(values []*ir.Value) {
	in.args = in.args[:0]
	for _, v := range values {
		in.args = append(in.args, in.get(v))
	}
}

func (in *interpreter) holds(v *ir.Value) bool {
	x, y := in.get(v.Args[0]), in.get(v.Args[1])
	if v.Cond == ir.Is { // by far the commonest
		return uint64(ir.TagOf(x)) == y
	}
	return ir.Holds(v.Cond, v.Args[0].Type, x, y)
}

// run goes on until the outermost frame returns.
func (in *interpreter) run() uint64 {
	for {
		switch v := in.block.Values[in.index]; v.Op {
		case ir.Box, ir.Unbox:
			if v.Tag == ir.Number {
				in.set(v, in.get(v.Args[0]))
			} else {
				in.set(v, ir.Eval(v, in.get(v.Args[0]), 0))
			}
		case ir.FMA:
			float := func(i int) float64 { return math.Float64frombits(in.get(v.Args[i])) }
			in.set(v, math.Float64bits(math.FMA(float(0), float(1), float(2))))
		case ir.Cmp:
			in.set(v, boolBits(in.holds(v)))
		case ir.Select:
			in.set(v, in.get(v.Args[3-boolBits(in.holds(v))]))
		case ir.Load:
			in.set(v, load(in.address(v), v.Width.Bytes(v.Type)))
		case ir.Store:
			in.store(in.address(v), v.Width.Bytes(v.Args[2].Type), in.get(v.Args[2]))
		case ir.GetGlobal:
			in.set(v, load(in.data+uint64(in.globals[v.Aux].Offset), ir.Whole.Bytes(v.Type)))
		case ir.SetGlobal:
			*heap.Word(in.data + uint64(in.globals[v.Aux].Offset)) = in.get(v.Args[0])
		case ir.Alloc:
			in.context.Args[1] = uint64(v.Aux)
			in.request(v, vm.RequestAlloc)
		case ir.CallHost:
			in.request(v, v.Aux)
		case ir.Guard:
			if !in.holds(v) {
				in.request(v, vm.RequestTrap)
			}
		case ir.Trap:
			in.request(v, vm.RequestTrap)
		case ir.Poll:
			in.burn(v.Aux, vm.RequestPoll)
		case ir.Call:
			in.gather(v.Args)
			in.call(in.funcs[v.Aux])
			continue
		case ir.CallIndirect:
			last := len(v.Args) - 1
			in.gather(v.Args[:last])
			in.call(in.table[in.get(v.Args[last])])
			continue
		case ir.Jump:
			in.follow(in.block.Succs[0])
			continue
		case ir.Branch:
			in.follow(in.block.Succs[1-boolBits(in.holds(v))])
			continue
		case ir.Return:
			in.gather(v.Args)
			result := append(in.args, 0)[0]
			if !in.leave() {
				return result
			}
			in.finishCall(result)
			continue
		default:
			in.set(v, ir.Eval(v, in.get(v.Args[0]), in.get(v.Args[len(v.Args)-1])))
		}
		in.index++
	}
}

func boolBits(truth bool) uint64 {
	if truth {
		return 1
	}
	return 0
}

func (in *interpreter) address(v *ir.Value) uint64 {
	return in.get(v.Args[0]) + in.get(v.Args[1])<<v.Scale + uint64(v.Aux)
}

func load(address uint64, size int64) uint64 {
	switch size {
	case 1:
		return uint64(heap.Bytes(address, 1)[0])
	case 2:
		return uint64(binary.LittleEndian.Uint16(heap.Bytes(address, 2)))
	case 4:
		return uint64(*heap.Uint32(address))
	}
	return *heap.Word(address)
}

func (in *interpreter) store(address uint64, size int64, bits uint64) {
	switch size {
	case 1:
		heap.Bytes(address, 1)[0] = byte(bits)
	case 2:
		binary.LittleEndian.PutUint16(heap.Bytes(address, 2), uint16(bits))
	case 4:
		*heap.Uint32(address) = uint32(bits)
	default:
		*heap.Word(address) = bits
		in.context.Cards().Mark(address)
	}
}

func (in *interpreter) pc() uint64 {
	return uint64(in.f.Index+1)<<32 | uint64(in.plan.blocks[in.block.ID].start+in.index)
}

// stop lets Go see the frames, as an exit from compiled code does.
func (in *interpreter) stop(request int64) {
	in.context.Request, in.context.SP, in.context.PC = request, in.top-uint64(in.plan.frame.Size), in.pc()
}

func (in *interpreter) request(v *ir.Value, request int64) {
	for i, arg := range v.Args {
		in.context.Args[i] = in.get(arg)
	}
	in.context.Work += hostWork
	in.stop(request)
	in.m.Serve()
	if v.Type != ir.Void {
		in.set(v, in.context.Result)
	}
}

func (in *interpreter) burn(fuel, request int64) {
	in.context.Fuel -= fuel
	if in.context.Fuel < 0 {
		in.stop(request)
		in.m.Serve()
	}
}

// start goes to the first value of a block that is no phi, and pays for the whole block.
func (in *interpreter) start(b *ir.Block, request, extraFuel int64) {
	in.block, in.index = b, in.plan.blocks[b.ID].phis
	in.context.Work += int64(len(b.Values))
	in.burn(fuelPerValue*int64(len(b.Values))+extraFuel, request)
}

// setPhis gives the arguments to the phis or the parameters of a block.
func (in *interpreter) setPhis(b *ir.Block) {
	for i, phi := range b.Values[:in.plan.blocks[b.ID].phis] {
		in.set(phi, in.args[i])
	}
}

func (in *interpreter) follow(e ir.Edge) {
	b := e.Block
	if at := &in.plan.blocks[b.ID]; at.phis == 0 && len(b.Preds) == 1 {
		// No loop can go round by such edges alone, so a later one may find that the fuel has run out.
		in.block, in.index = b, 0
		in.context.Work += int64(len(b.Values))
		in.context.Fuel -= fuelPerValue * int64(len(b.Values))
		return
	}
	in.args = in.args[:0]
	for _, phi := range b.Values[:in.plan.blocks[b.ID].phis] {
		in.args = append(in.args, in.get(phi.Args[e.Index]))
	}
	in.setPhis(b)
	// A loop's unit ends at a block that may head another loop.
	for from := in.block; b != nil; from, b = b, in.tryLoop(from, b) {
		in.start(b, vm.RequestPoll, 0)
	}
}

// tryLoop runs the unit of the loop that a block heads, if there is one, and
// returns the block at which that has ended. Otherwise it returns nil.
func (in *interpreter) tryLoop(from, b *ir.Block) *ir.Block {
	l := in.plan.loopAt(b)
	if l == nil {
		return nil
	}
	entered := in.slot(l.clock)
	if from.ID < b.ID {
		*entered = uint64(in.context.Work)
	}
	// Only the work since the loop was entered counts. Many short runs of it are better compiled with what is around it.
	heat := in.context.Work - int64(*entered)
	if l.unit.Load() == nil && heat < in.threshold(&l.anchor) {
		return nil
	}
	in.stop(vm.RequestPoll)
	u := in.unitFor(in.m, &l.anchor, heat, func(inputs []*ir.Value) []uint64 {
		in.gather(inputs)
		return in.args
	})
	if u == nil {
		return nil
	}
	for _, phi := range b.Values[:in.index] {
		in.set(phi, 0) // or it would stay alive for as long as the loop runs
	}
	in.context.PC |= inUnit
	in.args = append(in.args, in.top)
	return in.f.Blocks[in.callUnit(u)]
}

func (in *interpreter) callUnit(u *unit) uint64 {
	scope := in.m.Scope()
	result := in.m.CallIn(u.image, u.entry, in.args)
	in.m.Drop(scope)
	u.leave(in.m)
	return result
}

func (in *interpreter) call(callee *function) {
	in.context.Work += callWork
	in.stop(vm.RequestPoll)
	if u := in.unitForCall(in.m, callee, in.args); u != nil {
		in.finishCall(in.callUnit(u))
	} else {
		in.enter(callee, in.context.SP, in.context.PC)
	}
}

func (in *interpreter) finishCall(result uint64) {
	if call := in.block.Values[in.index]; call.Type != ir.Void {
		in.set(call, result)
	}
	in.index++
}

// enter makes a frame. Until the stack has been checked it writes only the top word, which the red zone has room for.
func (in *interpreter) enter(f *function, top, returnAddress uint64) {
	in.f, in.plan, in.top = f, f.plan(), top
	*heap.Word(top - 8) = returnAddress
	in.start(f.Entry(), vm.RequestEnter, int64(in.plan.frame.Size))
	*in.slot(functionClock) = uint64(in.context.Work - int64(len(in.block.Values)))
	in.setPhis(in.block)
}

// leave goes back to the call that made the frame, and reports whether that is the baseline tier's.
func (in *interpreter) leave() bool {
	in.f.entry.heat.Add(in.context.Work - int64(*in.slot(functionClock)))
	pc := *heap.Word(in.top - 8)
	if pc == 0 {
		return false
	}
	in.f = in.funcs[pc>>32-1]
	in.plan = in.f.plan()
	id := in.plan.blockAt(int32(pc))
	in.block, in.index = in.f.Blocks[id], int32(pc)-in.plan.blocks[id].start
	in.top += uint64(in.plan.frame.Size)
	return true
}
