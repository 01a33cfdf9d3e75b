package lift

import (
	"encoding/binary"
	"iter"

	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// The stack in memory doubles as it fills, up to the stack limit. These count words.
const (
	firstStack   = 1 << 10
	largestStack = 1 << 30
)

// A register is the offset of a word of the machine's state.
type register int64

const (
	spRegister register = 8 * iota
	fpRegister
	ipRegister    // set only while an instruction is interpreted
	sizeRegister  // how many words the stack has room for
	stackRegister // the stack's address, an I64
	registersSize
)

// A table has a word for each address in the code, and one for its end.
type table int64

// What a table holds.
const (
	noInstruction = iota
	plainInstruction
	firstHandle // and up: the handle of a function, plus this
)

// A machine is the state that open code runs on.
type machine struct {
	image     *bytecode.Image
	registers int64
	// entries has what the dispatcher calls, and indirect the routines that CALLI is expected to.
	entries, indirect table
	growHost          *ir.Host
}

func newMachine(p *program) *machine {
	size := wordSize * (p.code.Size() + 2)
	mc := &machine{image: p.image, registers: p.AddRoots(int(registersSize) / 8), entries: table(p.AddData(make([]byte, size)))}
	if len(p.analysis.Indirect) > 0 {
		mc.indirect = table(p.AddData(make([]byte, size)))
	}
	mc.growHost = &ir.Host{Name: "grow", Params: words(2), Writes: registerClass.Set() | stackClass.Set(), Call: mc.grow}
	p.Static.Unwind = mc.unwind
	return mc
}

// enter sets the word of a table for instruction i.
func (p *program) enter(t table, i, value int) {
	binary.LittleEndian.PutUint32(p.Static.Data[int64(t)-vm.DataOffset+wordSize*int64(p.offsetOf(i)):], uint32(value))
}

// lookUp returns the word of a table for any address.
func (f *function) lookUp(t table, address *ir.Value) *ir.Value {
	end := f.I32(int32(f.Code.Size()))
	index := f.Select(f.Compare(ir.LtU, address, end), address, end)
	return f.Load(ir.I32, ir.Address{Base: f.Data(int64(t)), Index: index, Scale: 2, Class: tableClass})
}

func (f *function) registerField(r register) ir.Address {
	return ir.Field(f.Data(f.p.machine.registers), int64(r), registerClass)
}

func (f *function) register(r register) *ir.Value       { return f.Load(ir.I32, f.registerField(r)) }
func (f *function) setRegister(r register, v *ir.Value) { f.Store(f.registerField(r), v) }
func (f *function) stackAddress() *ir.Value             { return f.Load(ir.I64, f.registerField(stackRegister)) }

// stackWord returns the place of word index + n of the stack.
func stackWord(stack, index *ir.Value, n int) ir.Address {
	return ir.Address{Base: stack, Index: index, Scale: 2, Offset: wordSize * int64(n), Class: stackClass}
}

func (mc *machine) word(m *vm.Machine, r register) *uint64 {
	return heap.Word(m.Address(mc.registers + int64(r)))
}

func (mc *machine) read(m *vm.Machine, r register) int { return int(*mc.word(m, r)) }

// stack returns all the room that the stack has.
func (mc *machine) stack(m *vm.Machine) []byte {
	if mc.read(m, sizeRegister) == 0 {
		return nil
	}
	return heap.Bytes(*mc.word(m, stackRegister), wordSize*mc.read(m, sizeRegister))
}

func wordAt(bytes []byte, i int) uint32 { return binary.LittleEndian.Uint32(bytes[wordSize*i:]) }

func (mc *machine) grow(m *vm.Machine, args []uint64) uint64 {
	wanted, needed, limit := int64(args[0]), int64(args[1]), min(m.Limits().Stack/wordSize, largestStack)
	if needed > limit {
		m.Overflow()
	}
	old := mc.stack(m)
	if size := min(max(wanted, 2*int64(len(old))/wordSize, firstStack), limit); wordSize*size > int64(len(old)) {
		address := m.Alloc(wordSize*size, heap.Leaf)
		copy(heap.Bytes(address, len(old)), old)
		*mc.word(m, stackRegister), *mc.word(m, sizeRegister) = address, uint64(size)
	}
	return 0
}

// The places of the code that the lifter adds.
var (
	hiddenPlace = vm.Place{Unit: -1}
	// At dispatchPlace the trace goes on with the calls on the stack in memory,
	// and at interpretPlace the instruction in hand comes before them.
	dispatchPlace  = vm.Place{Unit: vm.Unwound}
	interpretPlace = vm.Place{Unit: vm.Unwound, Offset: 1}
)

// unwind follows the saved words for as long as they lead down the stack.
func (mc *machine) unwind(m *vm.Machine, from vm.Place) iter.Seq[vm.Place] {
	return func(yield func(vm.Place) bool) {
		if from == interpretPlace && !yield(vm.Place{Offset: int32(mc.read(m, ipRegister))}) {
			return
		}
		stack := mc.stack(m)
		for fp, above := mc.read(m, fpRegister), len(stack)/wordSize+1; bytecode.SavedWords <= fp && fp < above; {
			i, found := mc.image.Code.Index(int(wordAt(stack, fp+returnSlot)))
			if !found || !yield(vm.Place{Offset: int32(mc.image.Code.Instrs[max(i-1, 0)].Offset)}) {
				return
			}
			fp, above = int(wordAt(stack, fp+savedFPSlot)), fp
		}
	}
}
