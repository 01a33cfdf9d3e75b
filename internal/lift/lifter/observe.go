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
	p := f.Program.ensureProbe()
	if len(view.Values) > p.room {
		p.room = 2 * len(view.Values)
		p.offset = f.Program.AddData(make([]byte, 8*p.room))
	}
	for i, v := range view.Values {
		if v.Type == ir.I32 {
			v = f.Unary(ir.ZeroExt, v)
		}
		f.Store(ir.Field(f.Data(p.offset), 8*int64(i), ir.Internal), v)
	}
	f.CallHost(p.host, f.I32(int32(len(p.points))))
	p.points = append(p.points, probePoint{place, p.offset, len(view.Values), view.Describe})
}

func (p *Program) ensureProbe() *probe {
	if p.probe == nil {
		pr := &probe{}
		pr.host = &ir.Host{Name: "observe", Params: []ir.Type{ir.I32}, Call: func(m *vm.Machine, args []uint64) uint64 {
			point := &pr.points[args[0]]
			m.Observe(point.place, heap.Words(m.Address(point.offset), point.values), point.describe)
			return 0
		}}
		p.probe = pr
	}
	return p.probe
}
