package lift

import (
	"fmt"
	"math"

	"github.com/whelkvm/whelk/internal/format/snail/analysis"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Each of the analysis's alias classes gets one of the IR's for its elements, so a
// store to one array does not disturb what is known of another. When those run
// out they are shared, but integers never with references: rows stay put while a loop
// stores numbers.
const (
	lengthClass ir.AliasClass = 1 + iota
	argumentClass
	firstReferenceClass
	firstIntegerClass = firstReferenceClass + 8
)

type elementClasses struct {
	assigned             map[analysis.AliasClass]ir.AliasClass
	references, integers int
}

func (p *program) declareClasses() {
	p.classes.assigned = map[analysis.AliasClass]ir.AliasClass{}
	p.out.DeclareClass(lengthClass, "length", ir.Immutable|ir.Safe|ir.Length)
	p.out.DeclareClass(argumentClass, "arguments", 0)
}

func (p *program) classOf(arrays analysis.AliasClass, elem bytecode.Type) ir.AliasClass {
	r := &p.classes
	class, assigned := r.assigned[arrays]
	if assigned {
		return class
	}
	if elem.IsReference() {
		class = firstReferenceClass + ir.AliasClass(r.references%int(firstIntegerClass-firstReferenceClass))
		r.references++
	} else {
		class = firstIntegerClass + ir.AliasClass(r.integers%int(ir.MaxClasses+1-firstIntegerClass))
		r.integers++
	}
	r.assigned[arrays] = class
	p.out.DeclareClass(class, fmt.Sprint("elements", class), 0)
	return class
}

// scaleOf returns the logarithm of the size of an element.
func scaleOf(elem bytecode.Type) uint8 {
	if elem.IsReference() {
		return 3
	}
	return 2
}

// layoutOf returns the size of an array, and how the collector must treat it.
func layoutOf(elem bytecode.Type, length int64) (size int64, kind heap.Kind) {
	kind = heap.Leaf
	if elem.IsReference() {
		kind = heap.Scanned
	}
	return (1 + length) << scaleOf(elem), kind
}

// An array is the address of one, and its type, for Go.
type array struct {
	address uint64
	elem    bytecode.Type
}

// length takes the null of an element that is about to be set as an empty array.
func (a array) length() int {
	if a.address == 0 {
		return 0
	}
	return int(*heap.Uint32(a.address))
}

func (a array) at(i int) value {
	if a.elem.IsReference() {
		return value{*heap.Word(a.address + 8 + 8*uint64(i)), a.elem}
	}
	return value{uint64(*heap.Uint32(a.address + 4 + 4*uint64(i))), a.elem}
}

func (a array) set(m *vm.Machine, i int, bits uint64) {
	if a.elem.IsReference() {
		vm.Store(m, heap.Word(a.address+8+8*uint64(i)), bits)
	} else {
		*heap.Uint32(a.address + 4 + 4*uint64(i)) = uint32(bits)
	}
}

var tooLong = &ir.Host{Name: "tooLong", Call: func(m *vm.Machine, _ []uint64) uint64 {
	m.Fail(&vm.Failure{Kind: vm.MemoryLimit, Message: fmt.Sprintf("an array cannot have more than %d elements", math.MaxInt32)})
	return 0
}}

func (f *function) newArray(i int, length int64) *ir.Value {
	t := f.body.PushedType(i)
	if length > math.MaxInt32 {
		f.CallHost(tooLong)
		return f.zero(t)
	}
	size, kind := layoutOf(t.Element(), length)
	base := f.Alloc(f.I64(size), kind)
	f.Store(ir.Field(base, 0, lengthClass), f.I32(int32(length)))
	if t.Element().IsReference() && !f.body.Filled(i) && length > 0 {
		f.Count(f.I32(0), f.I32(int32(length)), func(index *ir.Value) {
			f.Store(f.slot(base, t, f.body.PushedClass(i), index), f.zero(t.Element()))
		})
	}
	return base
}

// slot returns the address of an element, with no check.
func (f *function) slot(base *ir.Value, t bytecode.Type, arrays analysis.AliasClass, index *ir.Value) ir.Address {
	scale := scaleOf(t.Element())
	return ir.Address{Base: base, Index: index, Scale: scale, Offset: 1 << scale, Class: f.program.classOf(arrays, t.Element())}
}

var badIndex = &vm.Trap{Message: "index out of range", Describe: func(_ *vm.Machine, args []uint64) string {
	return fmt.Sprintf("index %d is out of range for an array of length %d", int32(args[0]), int32(args[1]))
}}

// element checks an index, and returns the address of that element.
func (f *function) element(array analysis.Value, index *ir.Value) ir.Address {
	base, arrays := f.value(array), f.body.ClassOf(array)
	var length *ir.Value
	if n, fixed := f.program.Length(arrays); fixed && n <= math.MaxInt32 {
		length = f.I32(int32(n))
	} else {
		length = f.Load(ir.I32, ir.Field(base, 0, lengthClass))
	}
	f.Guard(f.Compare(ir.LtU, index, length), badIndex)
	return f.slot(base, f.body.TypeOf(array), arrays, index)
}

// initArray takes the elements last first, so one check serves them all.
func (f *function) initArray(array analysis.Value, elems []analysis.Value) *ir.Value {
	if len(elems) > 0 {
		at := f.element(array, f.I32(int32(len(elems)-1)))
		for k, elem := range elems {
			at.Index = f.I32(int32(len(elems) - 1 - k))
			f.Store(at, f.value(elem))
		}
	}
	return f.value(array)
}
