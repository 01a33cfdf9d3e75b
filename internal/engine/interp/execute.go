package interp

import (
	"math"
	"unsafe"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A frame is the top of a frame on the guest's stack. Its unchecked accesses are
// sound because the compiler names only slots that layout has planned, or that
// lie in the red zone just below them.
type frame struct{ top unsafe.Pointer }

func (f frame) u(slot int32) *uint64  { return (*uint64)(unsafe.Add(f.top, slot)) }
func (f frame) f(slot int32) *float64 { return (*float64)(unsafe.Add(f.top, slot)) }
func (f frame) i(slot int32) int64    { return *(*int64)(unsafe.Add(f.top, slot)) }
func (f frame) w(slot int32) int32    { return *(*int32)(unsafe.Add(f.top, slot)) }

func (f frame) set32(slot, n int32) { *f.u(slot) = uint64(uint32(n)) }

func (f frame) element(in *instr) unsafe.Pointer {
	return heap.Pointer(*f.u(in.b) + *f.u(in.c)<<(in.scale&3) + uint64(in.d))
}

func (f frame) static(context *vm.Context, in *instr) unsafe.Pointer {
	return unsafe.Add(unsafe.Pointer(context), *f.u(in.c)<<(in.scale&3)+uint64(in.d))
}

func (f frame) field(in *instr) unsafe.Pointer { return heap.Pointer(*f.u(in.b) + uint64(in.d)) }

// plus is sound because every function ends in an instruction that goes elsewhere.
func (in *instr) plus(bytes int32) *instr { return (*instr)(unsafe.Add(unsafe.Pointer(in), bytes)) }

func (in *instr) wide() uint64 { return *(*uint64)(unsafe.Pointer(&in.b)) }

func (in *instr) float() float64 { return float64(math.Float32frombits(uint32(in.c))) }

// execute runs from pc until an instruction needs Go, and returns its offset and frame.
func (c *Code) execute(context *vm.Context, pc int32, top uint64) (int32, uint64) {
	in, r := c.at(pc), frame{heap.Pointer(top)}
	for {
		switch in.op {
		case opMove:
			*r.u(in.a) = *r.u(in.b)
		case opMoveJump:
			*r.u(in.a) = *r.u(in.b)
			goto jump
		case opConst:
			*r.u(in.a) = in.wide()
		case opStatic:
			*r.u(in.a) = uint64(uintptr(unsafe.Pointer(context))) + uint64(in.c)

		case opAdd32:
			r.set32(in.a, r.w(in.b)+r.w(in.c))
		case opAdd64:
			*r.u(in.a) = *r.u(in.b) + *r.u(in.c)
		case opSub32:
			r.set32(in.a, r.w(in.b)-r.w(in.c))
		case opSub64:
			*r.u(in.a) = *r.u(in.b) - *r.u(in.c)
		case opMul32:
			r.set32(in.a, r.w(in.b)*r.w(in.c))
		case opMul64:
			*r.u(in.a) = *r.u(in.b) * *r.u(in.c)
		case opDiv32:
			r.set32(in.a, r.w(in.b)/r.w(in.c))
		case opDiv64:
			*r.u(in.a) = uint64(r.i(in.b) / r.i(in.c))
		case opRem32:
			r.set32(in.a, r.w(in.b)%r.w(in.c))
		case opRem64:
			*r.u(in.a) = uint64(r.i(in.b) % r.i(in.c))
		case opDivU:
			*r.u(in.a) = *r.u(in.b) / *r.u(in.c)
		case opRemU:
			*r.u(in.a) = *r.u(in.b) % *r.u(in.c)
		case opAnd:
			*r.u(in.a) = *r.u(in.b) & *r.u(in.c)
		case opOr:
			*r.u(in.a) = *r.u(in.b) | *r.u(in.c)
		case opXor:
			*r.u(in.a) = *r.u(in.b) ^ *r.u(in.c)
		case opShl32:
			r.set32(in.a, r.w(in.b)<<(r.w(in.c)&31))
		case opShl64:
			*r.u(in.a) = *r.u(in.b) << (r.w(in.c) & 63)
		case opShr32:
			*r.u(in.a) = *r.u(in.b) >> (r.w(in.c) & 31)
		case opShr64:
			*r.u(in.a) = *r.u(in.b) >> (r.w(in.c) & 63)
		case opSar32:
			r.set32(in.a, r.w(in.b)>>(r.w(in.c)&31))
		case opSar64:
			*r.u(in.a) = uint64(r.i(in.b) >> (r.w(in.c) & 63))
		case opAdd32K:
			r.set32(in.a, r.w(in.b)+in.c)
		case opAdd64K:
			*r.u(in.a) = *r.u(in.b) + uint64(in.c)
		case opMul32K:
			r.set32(in.a, r.w(in.b)*in.c)
		case opMul64K:
			*r.u(in.a) = *r.u(in.b) * uint64(in.c)
		case opDiv32K:
			r.set32(in.a, r.w(in.b)/in.c)
		case opDiv64K:
			*r.u(in.a) = uint64(r.i(in.b) / int64(in.c))
		case opRem32K:
			r.set32(in.a, r.w(in.b)%in.c)
		case opRem64K:
			*r.u(in.a) = uint64(r.i(in.b) % int64(in.c))
		case opAndK:
			*r.u(in.a) = *r.u(in.b) & uint64(in.c)
		case opShl32K:
			r.set32(in.a, r.w(in.b)<<(in.c&31))
		case opShl64K:
			*r.u(in.a) = *r.u(in.b) << (in.c & 63)
		case opShrK:
			*r.u(in.a) = *r.u(in.b) >> (in.c & 63)
		case opSar32K:
			r.set32(in.a, r.w(in.b)>>(in.c&31))
		case opSar64K:
			*r.u(in.a) = uint64(r.i(in.b) >> (in.c & 63))
		case opNeg32:
			r.set32(in.a, -r.w(in.b))
		case opNeg64:
			*r.u(in.a) = -*r.u(in.b)
		case opMulAdd32:
			r.set32(in.a, r.w(in.b)*r.w(in.c)+r.w(in.d))
		case opMulAdd64:
			*r.u(in.a) = *r.u(in.b)**r.u(in.c) + *r.u(in.d)

		case opFAdd:
			*r.f(in.a) = *r.f(in.b) + *r.f(in.c)
		case opFSub:
			*r.f(in.a) = *r.f(in.b) - *r.f(in.c)
		case opFMul:
			*r.f(in.a) = *r.f(in.b) * *r.f(in.c)
		case opFDiv:
			*r.f(in.a) = *r.f(in.b) / *r.f(in.c)
		case opFAddK:
			*r.f(in.a) = *r.f(in.b) + in.float()
		case opFMulK:
			*r.f(in.a) = *r.f(in.b) * in.float()
		case opFNeg:
			*r.u(in.a) = *r.u(in.b) ^ 1<<63
		case opSqrt:
			*r.f(in.a) = math.Sqrt(*r.f(in.b))
		case opAbs:
			*r.u(in.a) = *r.u(in.b) &^ (1 << 63)
		case opFMA:
			*r.f(in.a) = fma(*r.f(in.b), *r.f(in.c), *r.f(in.d))
		case opFloor:
			*r.f(in.a) = floor(*r.f(in.b))
		case opCeil:
			*r.f(in.a) = -floor(-*r.f(in.b))

		case opSignExt:
			*r.u(in.a) = uint64(r.w(in.b))
		case opTrunc:
			r.set32(in.a, r.w(in.b))
		case opFloat32:
			*r.f(in.a) = float64(r.w(in.b))
		case opFloat64:
			*r.f(in.a) = float64(r.i(in.b))
		case opToInt:
			*r.u(in.a) = uint64(ir.Truncate(*r.f(in.b)))
		case opBox:
			*r.u(in.a) = *r.u(in.b) | uint64(in.c)<<32
		case opUnbox:
			*r.u(in.a) = *r.u(in.b) << 16 >> 16

		case opLoad8:
			*r.u(in.a) = uint64(*(*uint8)(r.element(in)))
		case opLoad16:
			*r.u(in.a) = uint64(*(*uint16)(r.element(in)))
		case opLoad32:
			*r.u(in.a) = uint64(*(*uint32)(r.element(in)))
		case opLoad64:
			*r.u(in.a) = *(*uint64)(r.element(in))
		case opStore8:
			*(*uint8)(r.element(in)) = uint8(r.w(in.a))
		case opStore16:
			*(*uint16)(r.element(in)) = uint16(r.w(in.a))
		case opStore32:
			*(*int32)(r.element(in)) = r.w(in.a)
		case opStore64:
			*(*uint64)(r.element(in)) = *r.u(in.a)
		case opStoreTraced:
			place := r.element(in)
			*(*uint64)(place) = *r.u(in.a)
			context.Cards().Mark(uint64(uintptr(place)))
		case opLoadStatic8:
			*r.u(in.a) = uint64(*(*uint8)(r.static(context, in)))
		case opLoadStatic32:
			*r.u(in.a) = uint64(*(*uint32)(r.static(context, in)))
		case opLoadStatic64:
			*r.u(in.a) = *(*uint64)(r.static(context, in))
		case opStoreStatic8:
			*(*uint8)(r.static(context, in)) = uint8(r.w(in.a))
		case opStoreStatic32:
			*(*int32)(r.static(context, in)) = r.w(in.a)
		case opStoreStatic64:
			*(*uint64)(r.static(context, in)) = *r.u(in.a)
		case opLoadField32:
			*r.u(in.a) = uint64(*(*uint32)(r.field(in)))
		case opLoadField64:
			*r.u(in.a) = *(*uint64)(r.field(in))
		case opStoreField32:
			*(*int32)(r.field(in)) = r.w(in.a)
		case opStoreField64:
			*(*uint64)(r.field(in)) = *r.u(in.a)
		case opLoadGlobal32:
			r.set32(in.a, *(*int32)(unsafe.Add(unsafe.Pointer(context), in.d)))
		case opLoadGlobal64:
			*r.u(in.a) = *(*uint64)(unsafe.Add(unsafe.Pointer(context), in.d))
		case opStoreGlobal32:
			*(*int32)(unsafe.Add(unsafe.Pointer(context), in.d)) = r.w(in.a)
		case opStoreGlobal64:
			*(*uint64)(unsafe.Add(unsafe.Pointer(context), in.d)) = *r.u(in.a)

		case opJump:
			goto jump
		case opEq:
			if *r.u(in.a) == *r.u(in.b) {
				goto jump
			}
		case opNe:
			if *r.u(in.a) != *r.u(in.b) {
				goto jump
			}
		case opLt32:
			if r.w(in.a) < r.w(in.b) {
				goto jump
			}
		case opLe32:
			if r.w(in.a) <= r.w(in.b) {
				goto jump
			}
		case opLt64:
			if r.i(in.a) < r.i(in.b) {
				goto jump
			}
		case opLe64:
			if r.i(in.a) <= r.i(in.b) {
				goto jump
			}
		case opLtU:
			if *r.u(in.a) < *r.u(in.b) {
				goto jump
			}
		case opLeU:
			if *r.u(in.a) <= *r.u(in.b) {
				goto jump
			}
		case opEqK:
			if *r.u(in.a) == in.wide() {
				goto jump
			}
		case opNeK:
			if *r.u(in.a) != in.wide() {
				goto jump
			}
		case opLt32K:
			if r.w(in.a) < in.b {
				goto jump
			}
		case opGe32K:
			if r.w(in.a) >= in.b {
				goto jump
			}
		case opLt64K:
			if r.i(in.a) < int64(in.wide()) {
				goto jump
			}
		case opGe64K:
			if r.i(in.a) >= int64(in.wide()) {
				goto jump
			}
		case opLtUK:
			if *r.u(in.a) < in.wide() {
				goto jump
			}
		case opGeUK:
			if *r.u(in.a) >= in.wide() {
				goto jump
			}
		case opFEq:
			if *r.f(in.a) == *r.f(in.b) {
				goto jump
			}
		case opFNe:
			if *r.f(in.a) != *r.f(in.b) {
				goto jump
			}
		case opFLt:
			if *r.f(in.a) < *r.f(in.b) {
				goto jump
			}
		case opFLe:
			if *r.f(in.a) <= *r.f(in.b) {
				goto jump
			}
		case opFNotLt:
			if !(*r.f(in.a) < *r.f(in.b)) {
				goto jump
			}
		case opFNotLe:
			if !(*r.f(in.a) <= *r.f(in.b)) {
				goto jump
			}
		case opHasPrefix:
			if int32(*r.u(in.a)>>(in.scale&63)) == in.b {
				goto jump
			}
		case opLacksPrefix:
			if int32(*r.u(in.a)>>(in.scale&63)) != in.b {
				goto jump
			}

		case opCheckLoad8:
			if *r.u(in.a) <= *r.u(in.b) {
				goto jump
			}
			in = in.plus(instrSize)
			*r.u(in.a) = uint64(*(*uint8)(r.element(in)))
		case opCheckLoad32:
			if *r.u(in.a) <= *r.u(in.b) {
				goto jump
			}
			in = in.plus(instrSize)
			*r.u(in.a) = uint64(*(*uint32)(r.element(in)))
		case opCheckLoad64:
			if *r.u(in.a) <= *r.u(in.b) {
				goto jump
			}
			in = in.plus(instrSize)
			*r.u(in.a) = *(*uint64)(r.element(in))
		case opCheckStore8:
			if *r.u(in.a) <= *r.u(in.b) {
				goto jump
			}
			in = in.plus(instrSize)
			*(*uint8)(r.element(in)) = uint8(r.w(in.a))
		case opCheckStore32:
			if *r.u(in.a) <= *r.u(in.b) {
				goto jump
			}
			in = in.plus(instrSize)
			*(*int32)(r.element(in)) = r.w(in.a)
		case opCheckStore64:
			if *r.u(in.a) <= *r.u(in.b) {
				goto jump
			}
			in = in.plus(instrSize)
			*(*uint64)(r.element(in)) = *r.u(in.a)
		case opCheckUnbox:
			if int32(*r.u(in.a)>>(in.scale&63)) != in.b {
				goto jump
			}
			in = in.plus(instrSize)
			*r.u(in.a) = *r.u(in.b) << 16 >> 16
		case opCheckMove:
			if *r.u(in.a) >= in.wide() {
				goto jump
			}
			in = in.plus(instrSize)
			*r.u(in.a) = *r.u(in.b)
		case opStep32:
			r.set32(in.a, r.w(in.b)+in.c)
			in = in.plus(instrSize)
			if r.w(in.a) < r.w(in.b) {
				goto jump
			}
		case opStep64:
			*r.u(in.a) = *r.u(in.b) + uint64(in.c)
			in = in.plus(instrSize)
			if r.i(in.a) < r.i(in.b) {
				goto jump
			}
		case opStep32K:
			r.set32(in.a, r.w(in.b)+in.c)
			in = in.plus(instrSize)
			if r.w(in.a) < in.b {
				goto jump
			}
		case opStep64K:
			*r.u(in.a) = *r.u(in.b) + uint64(in.c)
			in = in.plus(instrSize)
			if r.i(in.a) < int64(in.wide()) {
				goto jump
			}

		case opCall, opCallIndirect:
			start := in.c
			if in.op == opCallIndirect {
				start = c.table[r.w(in.c)]
			}
			first, second := *r.u(in.a), *r.u(in.b)
			r.top = unsafe.Add(r.top, -in.e)
			*r.u(-8), *r.u(-16), *r.u(-24) = uint64(c.offset(in)+instrSize), first, second
			in = c.at(start)
			continue
		case opReturn:
			result := *r.u(in.b)
			in = c.at(r.w(-8) - instrSize)
			r.top = unsafe.Add(r.top, in.e)
			*r.u(in.d) = result
		case opArg:
			context.Args[in.c] = *r.u(in.b)
		case opPoll:
			context.Fuel -= int64(in.c)
			if context.Fuel < 0 {
				return c.offset(in), uint64(uintptr(r.top))
			}
		case opRequest:
			context.Args[0], context.Args[1] = *r.u(in.b), *r.u(in.c)
			fallthrough
		default:
			return c.offset(in), uint64(uintptr(r.top))
		}
		in = in.plus(instrSize)
		continue

	jump:
		context.Fuel -= int64(in.fuel)
		in = in.plus(in.e)
		if context.Fuel < 0 {
			in = in.plus(-instrSize)
		}
	}
}

func (c *Code) at(pc int32) *instr { return unsafe.SliceData(c.instrs).plus(pc) }

func (c *Code) offset(in *instr) int32 {
	return int32(uintptr(unsafe.Pointer(in)) - uintptr(unsafe.Pointer(unsafe.SliceData(c.instrs))))
}

// floor is math.Floor without the call that it makes on old processors.
func floor(x float64) float64 {
	if !(math.Abs(x) < 1<<52) {
		return x
	}
	whole := float64(int64(x))
	if whole > x {
		return whole - 1
	}
	return math.Copysign(whole, x)
}

// fma is out of line because Go would hoist its test of the processor into the dispatch of every instruction.
//
//go:noinline
func fma(x, y, z float64) float64 { return math.FMA(x, y, z) }
