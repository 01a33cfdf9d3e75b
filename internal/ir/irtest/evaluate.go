// Package irtest is how the engine is tested without any format: a reference
// evaluator, a generator of random programs, and a parser for the IR's text.
//
// The evaluator walks the IR as it was built, and shares no code with the
// optimiser, the layout or the back ends. A generated program always ends, and
// never shows an address or the bits of a NaN, so every engine must agree with
// the evaluator on all that it prints and on how it fails.
package irtest

import (
	"math"
	"math/bits"
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A frame on the guest's stack holds only the return address, for stack traces.
const frameSize = 16

// An evaluator implements vm.Code. A pc is an index in sites, and 0 leads back to Go.
type evaluator struct {
	program *ir.Program
	sites   []*vm.Safepoint
	pcs     map[*ir.Value]uint64
}

// Reference returns an image that evaluates p, which no pass may have changed,
// and the handle of its entry. It does not poll, and it frees no object.
func Reference(p *ir.Program) (image *vm.Image, entry int) {
	e := &evaluator{program: p, sites: []*vm.Safepoint{nil}, pcs: map[*ir.Value]uint64{}}
	for _, f := range p.Funcs {
		frame := &vm.Frame{Size: frameSize, Positions: f.Positions}
		for v := range f.Values {
			if !v.Op.IsSafepoint() {
				continue
			}
			site := &vm.Safepoint{Frame: frame, Position: v.Pos}
			if v.Op == ir.Guard || v.Op == ir.Trap {
				site.Trap = v.Raises()
			}
			e.pcs[v], e.sites = uint64(len(e.sites)), append(e.sites, site)
		}
	}
	image = &vm.Image{Static: &p.Static, Code: e, MaxFrame: frameSize}
	for _, h := range p.Hosts.Values {
		image.Hosts = append(image.Hosts, vm.Host{Call: h.Call, Args: len(h.Params), Narrow: h.Result == ir.I32})
	}
	return image, p.Handle(p.Entry)
}

func (e *evaluator) Safepoint(pc uint64) *vm.Safepoint { return e.sites[pc] }

func (e *evaluator) Run(m *vm.Machine, handle int, args []uint64, top uint64) uint64 {
	return e.call(m, e.program.Table[handle], slices.Clone(args), top, 0)
}

// An activation is one call of a function.
type activation struct {
	*evaluator
	machine *vm.Machine
	top     uint64
	values  []uint64 // by ID
}

func (e *evaluator) call(m *vm.Machine, f *ir.Func, params []uint64, top, caller uint64) uint64 {
	*heap.Word(top - 8) = caller
	a := &activation{e, m, top, make([]uint64, f.NumValues())}
	for i, param := range params {
		a.values[f.Param(i).ID] = param
	}
	for b := f.Entry(); ; {
		for _, v := range b.Values[b.FirstNonPhi() : len(b.Values)-1] {
			a.values[v.ID] = a.evaluate(v)
		}
		switch end := b.Terminator(); {
		case end.Op == ir.Return && f.Result == ir.Void:
			return 0
		case end.Op == ir.Return:
			return a.get(end.Args[0])
		case end.Op == ir.Trap:
			a.request(end, vm.RequestTrap, a.args(end))
		case end.Op == ir.Jump || a.holds(end):
			b = a.follow(b.Succs[0])
		default:
			b = a.follow(b.Succs[1])
		}
	}
}

// follow sets the phis at the end of an edge, all at once.
func (a *activation) follow(e ir.Edge) *ir.Block {
	var incoming []uint64
	for phi := range e.Block.Phis {
		incoming = append(incoming, a.get(phi.Args[e.Index]))
	}
	for i, bits := range incoming {
		a.values[e.Block.Values[i].ID] = bits
	}
	return e.Block
}

func (a *activation) get(v *ir.Value) uint64 {
	switch v.Op {
	case ir.Const:
		return v.Bits()
	case ir.Data:
		return a.machine.Address(v.Aux)
	case ir.Memory:
		return a.machine.Address(a.program.Static.MemoryOffset())
	}
	return a.values[v.ID]
}

func (a *activation) args(v *ir.Value) []uint64 {
	args := make([]uint64, len(v.Args))
	for i, arg := range v.Args {
		args[i] = a.get(arg)
	}
	return args
}

func (a *activation) holds(v *ir.Value) bool {
	return ir.Holds(v.Cond, v.Args[0].Type, a.get(v.Args[0]), a.get(v.Args[1]))
}

func (a *activation) evaluate(v *ir.Value) (result uint64) {
	switch v.Op {
	case ir.Cmp:
		if a.holds(v) {
			return 1
		}
	case ir.Select:
		if a.holds(v) {
			return a.get(v.Args[2])
		}
		return a.get(v.Args[3])
	case ir.Load:
		for i, b := range a.bytes(v, v.Type) {
			result |= uint64(b) << (8 * i)
		}
	case ir.Store:
		bytes := a.bytes(v, v.Args[2].Type)
		for i := range bytes {
			bytes[i] = byte(a.get(v.Args[2]) >> (8 * i))
		}
		vm.Wrote(a.machine, bytes)
	case ir.GetGlobal:
		return *a.global(v)
	case ir.SetGlobal:
		*a.global(v) = a.get(v.Args[0])
	case ir.Alloc:
		return a.request(v, vm.RequestAlloc, append(a.args(v), uint64(v.Aux)))
	case ir.Call:
		return a.call(a.machine, v.Callee(), a.args(v), a.top-frameSize, a.pcs[v])
	case ir.CallIndirect:
		args, last := a.args(v), len(v.Args)-1
		return a.call(a.machine, a.program.Table[args[last]], args[:last], a.top-frameSize, a.pcs[v])
	case ir.CallHost:
		return a.request(v, v.Aux, a.args(v))
	case ir.Guard:
		if !a.holds(v) {
			a.request(v, vm.RequestTrap, a.args(v))
		}
	case ir.FMA:
		arg := func(i int) float64 { return math.Float64frombits(a.get(v.Args[i])) }
		return math.Float64bits(math.FMA(arg(0), arg(1), arg(2)))
	case ir.Poll, ir.Enter:
	default:
		return ir.Eval(v, a.get(v.Args[0]), a.get(v.Args[len(v.Args)-1]))
	}
	return result
}

// bytes returns the memory that a load or a store of type t touches.
func (a *activation) bytes(v *ir.Value, t ir.Type) []byte {
	return heap.Bytes(a.get(v.Args[0])+a.get(v.Args[1])<<v.Scale+uint64(v.Aux), int(v.Width.Bytes(t)))
}

// sizeShift returns the size of an access, as a power of two.
func sizeShift(t ir.Type, w ir.Width) uint8 { return uint8(bits.TrailingZeros64(uint64(w.Bytes(t)))) }

func (a *activation) global(v *ir.Value) *uint64 {
	return heap.Word(a.machine.Address(a.program.Globals[v.Aux].Offset))
}

func (a *activation) request(v *ir.Value, request int64, args []uint64) uint64 {
	c := a.machine.Context
	copy(c.Args[:], args)
	c.Request, c.SP, c.PC = request, a.top-frameSize, a.pcs[v]
	a.machine.Serve()
	h := hoards.Of(a.machine)
	h.words = append(h.words, c.Result)
	return c.Result
}

// A hoard keeps alive all that Go has ever given the guest.
type hoard struct{ words []uint64 }

var hoards = vm.NewLocal(func(*vm.Machine) *hoard { return &hoard{} })

func (h *hoard) MarkRoots(mark func(...uint64)) { mark(h.words...) }
func (*hoard) Collected(func(uint64) bool)      {}
func (*hoard) Close()                           {}
