package lift

import (
	"math"
	"strconv"

	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// printers holds the host that prints each type.
var printers = func() (hosts [bytecode.Unset]*ir.Host) {
	for t := bytecode.Int; t < bytecode.Unset; t++ {
		hosts[t] = &ir.Host{Name: "print " + t.String(), Params: []ir.Type{irTypes[t]}, Call: func(m *vm.Machine, args []uint64) uint64 {
			if t.IsArray() {
				printArray(m, array{t, args[0]})
			} else {
				printScalar(m, t, args[0])
			}
			return 0
		}}
	}
	return hosts
}()

// printArray need not poll, since Print does whenever its buffer fills.
func printArray(m *vm.Machine, a array) {
	m.PrintString("[")
	for i := range a.len() {
		if i > 0 {
			m.PrintString(", ")
		}
		printScalar(m, a.typ.Element(), a.get(i))
	}
	m.PrintString("]")
}

func printScalar(m *vm.Machine, t bytecode.Type, bits uint64) {
	var text [32]byte
	m.Print(appendScalar(text[:0], t, bits))
}

func appendScalar(text []byte, t bytecode.Type, bits uint64) []byte {
	switch t {
	case bytecode.Float:
		return bytecode.AppendFloat(text, math.Float64frombits(bits))
	case bytecode.Bool:
		return strconv.AppendBool(text, bits != 0)
	}
	return strconv.AppendInt(text, int64(bits), 10)
}
