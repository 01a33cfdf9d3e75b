package lift

import (
	"strconv"

	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A value is a guest's value as Go sees it.
type value struct {
	bits uint64
	bytecode.Type
}

// encodeType packs a type into a constant, for a host that takes any type.
func encodeType(t bytecode.Type) int32 { return int32(t.Dims)<<8 | int32(t.Base) }

func decodeValue(bits, typeCode uint64) value {
	return value{bits, bytecode.Type{Base: bytecode.TypeID(typeCode), Dims: int(typeCode >> 8)}}
}

func (v value) integer() int64 {
	if v.Base == bytecode.Usize {
		return int64(uint32(v.bits))
	}
	return int64(int32(v.bits))
}

// text takes the null of an element that is about to be set as an empty string.
func (v value) text() []byte {
	if v.bits == 0 {
		return nil
	}
	return dynamic.String(v.bits).Bytes()
}

func (v value) array() array { return array{v.bits, v.Element()} }

// longestInteger is the number of bytes in "-2147483648".
const longestInteger = 11

var openBracket, separator, closeBracket = []byte("["), []byte(", "), []byte("]")

// writeText gives the text of v to write, piece by piece. Rows may be shared,
// so the text can be vastly longer than the value: write must poll.
func writeText(v value, write func([]byte)) {
	var digits [longestInteger]byte
	var walk func(v value)
	walk = func(v value) {
		switch v.ID() {
		case bytecode.Array:
			write(openBracket)
			for a, i := v.array(), 0; i < a.length(); i++ {
				if i > 0 {
					write(separator)
				}
				walk(a.at(i))
			}
			write(closeBracket)
		case bytecode.String:
			write(v.text())
		default:
			write(strconv.AppendInt(digits[:0], v.integer(), 10))
		}
	}
	walk(v)
}

var printLine = &ir.Host{Name: "println", Params: []ir.Type{ir.I64, ir.I32}, Call: func(m *vm.Machine, args []uint64) uint64 {
	switch v := decodeValue(args[0], args[1]); v.ID() {
	case bytecode.Array:
		writeText(v, m.Print)
	case bytecode.String:
		m.Print(v.text())
	default:
		m.PrintInt(v.integer())
	}
	m.PrintString("\n")
	return 0
}}

var concat = &ir.Host{Name: "join", Params: []ir.Type{ir.I64, ir.I32, ir.I64, ir.I32}, Result: ir.I64,
	Call: func(m *vm.Machine, args []uint64) uint64 {
		x, y := decodeValue(args[0], args[1]), decodeValue(args[2], args[3])
		if x.isShort() && y.isShort() { // one allocation will do
			var buffer [2 * shortText]byte
			return uint64(dynamic.NewString(m, y.appendShort(x.appendShort(buffer[:0]))))
		}
		return uint64(dynamic.Concat(m, x.toString(m), y.toString(m)))
	}}

// shortText bounds the strings that are joined in a buffer on Go's stack: enough for a label and a number.
const shortText = 48

func (v value) isShort() bool {
	return !v.IsReference() || v.ID() == bytecode.String && len(v.text()) <= shortText
}

func (v value) appendShort(text []byte) []byte {
	if v.IsReference() {
		return append(text, v.text()...)
	}
	return strconv.AppendInt(text, v.integer(), 10)
}

func (v value) toString(m *vm.Machine) dynamic.String {
	switch v.ID() {
	case bytecode.String:
		return dynamic.String(v.bits)
	case bytecode.Array:
		text := m.NewText()
		writeText(v, text.Add)
		return dynamic.NewString(m, text.Bytes())
	}
	var digits [longestInteger]byte
	return dynamic.NewString(m, v.appendShort(digits[:0]))
}

var textsDiffer = &ir.Host{Name: "differ", Params: []ir.Type{ir.I64, ir.I64}, Result: ir.I32, Pure: true,
	Call: func(m *vm.Machine, args []uint64) uint64 {
		if dynamic.String(args[0]).Equal(m, dynamic.String(args[1])) {
			return 0
		}
		return 1
	}}

var halt = &ir.Host{Name: "halt", Call: func(m *vm.Machine, _ []uint64) uint64 {
	m.Exit(0)
	return 0
}}
