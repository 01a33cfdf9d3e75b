package lifter

import (
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A View is the state before an instruction: the values that matter, and how
// to show them. Globals need not be among the values if Describe can read them.
type View struct {
	Values   []*ir.Value
	Describe vm.Describer
}

// A probe passes the values of a view to Go through static data.
type probe struct {
	host   *ir.Host
	points []probePoint
	offset int64
	room   int
}

type probePoint struct {
	place    vm.Place
	offset   int64
	values   int
	describe vm.Describer
}

func (f *Func) observe(place vm.Place, view View) {
	p := &f.Program.probe
	if len(view.Values) > p.room {
		p.room = 2 * len(view.Values)
		p.offset = f.Program.AddData(make([]byte, 8*p.room))
	}
	for i, v := range view.Values {
		f.Store(ir.Field(f.Data(p.offset), 8*int64(i), ir.Internal), f.Widen(v))
	}
	f.CallHost(p.host, f.I32(int32(len(p.points))))
	p.points = append(p.points, probePoint{place, p.offset, len(view.Values), view.Describe})
}

func (p *probe) call(m *vm.Machine, args []uint64) uint64 {
	point := &p.points[args[0]]
	m.Observe(point.place, heap.Words(m.Address(point.offset), point.values), point.describe)
	return 0
}

// Widen makes an I32 fill a word, for Go code that takes a value of any type.
func (f *Func) Widen(v *ir.Value) *ir.Value {
	if v.Type == ir.I32 {
		return f.Unary(ir.ZeroExt, v)
	}
	return v
}
