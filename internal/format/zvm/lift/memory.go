package lift

import (
	"encoding/binary"
	"fmt"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

const (
	wordSize = 4
	pageBits = 12
	// copyChunk is how many bytes a host moves between polls.
	copyChunk = 1 << 20
)

// The states of a page of metered memory.
const (
	untouched = iota
	charged
	// ready says that the next page is charged too, so a word may be stored anywhere in this one.
	ready
)

// A memory is the linear memory and its heap, as compiled code and hosts see them.
type memory struct {
	size int64
	// heap is the heap pointer, an I64.
	heap      *ir.Global
	exhausted *vm.Trap
	// pages is the offset of a byte of state for each page, or 0 if memory is not metered.
	pages               int64
	touchHost, copyHost *ir.Host
}

func newMemory(p *program) *memory {
	mem := &memory{size: p.image.MemorySize, heap: p.NewGlobal("heap", ir.I64, uint64(p.image.HeapStart()))}
	mem.heap.Shared = true
	mem.exhausted = &vm.Trap{Message: fmt.Sprintf("the heap is exhausted: linear memory is %s, and nothing is ever freed", vm.Size(mem.size))}
	p.Static.MemorySize, p.Static.Memory, p.Static.MemoryMetered = mem.size, p.image.Data, p.Options.MeterMemory
	if p.Options.MeterMemory {
		mem.pages = p.AddData(make([]byte, mem.size>>pageBits+2))
	}
	mem.touchHost = &ir.Host{Name: "touch", Params: words(1), Writes: pagesClass.Set(), Call: func(m *vm.Machine, args []uint64) uint64 {
		mem.touch(m, args[0], 1)
		return 0
	}}
	mem.copyHost = &ir.Host{Name: "memcpy", Params: words(3), Writes: linearWrites, Call: mem.copy}
	return mem
}

// linearWrites is what a host changes by writing to linear memory.
var linearWrites = linearClass.Set() | pagesClass.Set()

func (f *function) load(address *ir.Value, size int64) *ir.Value {
	return f.Load(ir.I32, f.checked(address, size))
}

func (f *function) store(address *ir.Value, size int64, value *ir.Value) {
	at := f.checked(address, size)
	if mem := f.p.memory; mem.pages != 0 {
		state := f.Load(ir.I32, ir.Address{Base: f.Data(mem.pages), Index: f.BinaryConst(ir.Shr, address, pageBits), Class: pagesClass, Width: ir.U8})
		f.If(f.CompareConst(ir.Ne, state, ready), func() {
			f.MarkCold()
			f.CallHost(mem.touchHost, address)
		}, nil)
	}
	f.Store(at, value)
}

// checked returns the place of a byte or a word in linear memory, trapping if it is not all there.
func (f *function) checked(address *ir.Value, size int64) ir.Address {
	at := ir.Address{Base: f.Memory(), Index: address, Class: linearClass}
	if size == 1 {
		at.Width = ir.U8
	}
	last := f.p.memory.size - size
	if index, scale, offset, bound := f.splitAddress(address); bound > 0 && offset+(bound-1)<<scale <= last {
		at.Index, at.Scale, at.Offset = index, scale, offset
	} else {
		f.Guard(f.CompareConst(ir.LtU, address, max(last+1, 0)), outOfBounds)
	}
	return at
}

// splitAddress takes an address apart as offset + index << scale, where a guard has
// shown the index to be below a bound. If it cannot, the bound is 0.
func (f *function) splitAddress(address *ir.Value) (index *ir.Value, scale uint8, offset, bound int64) {
	// The bounds keep the search short, and the offset within a displacement.
	const longestSum, farthest = 4, 1 << 30
	index = address
	for n := 0; n < longestSum && index.Op == ir.Add && index.Args[1].Op == ir.Const && f.upperBounds[index] == 0; n++ {
		index, offset = index.Args[0], offset+index.Args[1].Aux
	}
	if index.Op == ir.Shl && index.Args[1].IsConst(2) {
		index, scale = index.Args[0], 2
	}
	if f.boundsBlock != f.Block || offset < 0 || offset > farthest {
		return nil, 0, 0, 0
	}
	return index, scale, offset, f.upperBounds[index]
}

// allocate takes a number of bytes from the heap, and returns their address.
func (f *function) allocate(size *ir.Value) *ir.Value {
	mem := f.p.memory
	start := f.GetGlobal(mem.heap)
	rounded := f.BinaryConst(ir.And, f.BinaryConst(ir.Add, f.Unary(ir.ZeroExt, size), wordSize-1), -wordSize)
	end := f.Binary(ir.Add, start, rounded)
	f.Guard(f.CompareConst(ir.Le, end, mem.size), mem.exhausted)
	f.SetGlobal(mem.heap, end)
	return f.Unary(ir.Trunc, start)
}

// readable returns a range of linear memory, or traps. An empty one may be anywhere.
func (mem *memory) readable(m *vm.Machine, address, size uint64) []byte {
	if size == 0 {
		return nil
	}
	if address+size > uint64(mem.size) {
		m.Trapf("%s", outOfBounds.Message)
	}
	return m.Memory()[address:][:size]
}

// writable is readable for a range that is about to be written.
func (mem *memory) writable(m *vm.Machine, address, size uint64) []byte {
	bytes := mem.readable(m, address, size)
	mem.touch(m, address, size)
	return bytes
}

// touch charges for the pages of a range of metered memory.
func (mem *memory) touch(m *vm.Machine, address, size uint64) {
	if mem.pages == 0 || size == 0 {
		return
	}
	first, last := address>>pageBits, (address+size-1)>>pageBits
	states := heap.Bytes(m.Address(mem.pages)+first, int(last-first+2))
	for i, state := range states {
		if state == untouched {
			m.Charge(1 << pageBits)
			states[i] = charged
		}
		if i > 0 {
			states[i-1] = ready
		}
	}
}

func (mem *memory) copy(m *vm.Machine, args []uint64) uint64 {
	from := mem.readable(m, args[1], args[2])
	to := mem.writable(m, args[0], args[2])
	for len(from) > copyChunk {
		if rest := len(from) - copyChunk; args[0] > args[1] {
			copy(to[rest:], from[rest:])
			to, from = to[:rest], from[:rest]
		} else {
			copy(to, from[:copyChunk])
			to, from = to[copyChunk:], from[copyChunk:]
		}
		m.Poll()
	}
	copy(to, from)
	return 0
}

// newObject allocates a string or an array for a host, and returns its address and its contents.
func (mem *memory) newObject(m *vm.Machine, count, itemSize int) (address uint64, items []byte) {
	pointer, size := heap.Word(m.Address(mem.heap.Offset)), uint64(wordSize+count*itemSize)
	address = *pointer
	end := address + (size+wordSize-1)&^(wordSize-1)
	if end > uint64(mem.size) {
		m.Trapf("%s", mem.exhausted.Message)
	}
	object := mem.writable(m, address, size)
	*pointer = end
	binary.LittleEndian.PutUint32(object, uint32(count))
	return address, object[wordSize:]
}

// object returns the contents of a string or an array, or traps.
func (mem *memory) object(m *vm.Machine, address uint64, itemSize int) []byte {
	count := binary.LittleEndian.Uint32(mem.readable(m, address, wordSize))
	return mem.readable(m, address+wordSize, uint64(count)*uint64(itemSize))
}
