package lift

import (
	"fmt"
	"math"

	"github.com/whelkvm/whelk/internal/format/ark/builtin"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

var (
	divisionTrap  = &vm.Trap{Message: "division by zero"}
	assertionTrap = &vm.Trap{Message: "assertion failed", Describe: func(_ *vm.Machine, args []uint64) string {
		const longestMessage = 1000
		message := object.Value(args[0])
		if message.Tag() == dynamic.TagString {
			return fmt.Sprintf("assertion failed: %.*s", longestMessage, message.AsString().View())
		}
		return "assertion failed: " + object.Brief(message)
	}}
)

// updater returns a host that may change a list, or put others of its family to sleep.
func updater(name string, call vm.HostFunc, params ...ir.Type) *ir.Host {
	h := tagged.NewHost(name, ir.I64, call, params...)
	h.Writes = listLength.Set() | listStart.Set() | listItems.Set() | listCapacity.Set()
	return h
}

var (
	haltHost = tagged.NewHost("halt", ir.Void, func(m *vm.Machine, _ []uint64) uint64 {
		m.Exit(0)
		return 0
	})

	echoHost = tagged.NewHost("echo", ir.Void, func(m *vm.Machine, args []uint64) uint64 {
		if v := object.Value(args[0]); v != dynamic.Nil {
			object.Show(m, v)
			m.PrintString("\n")
		}
		return 0
	}, ir.Tagged)

	argumentsHost = tagged.NewHost("arguments", ir.I64, func(m *vm.Machine, _ []uint64) uint64 { return uint64(object.Strings(m, m.Args())) })

	platformHost = tagged.NewHost("platform", ir.I64, func(m *vm.Machine, _ []uint64) uint64 {
		return uint64(dynamic.StringOf(m, builtin.Platform()))
	})

	toNumberHost = tagged.NewHost("toNumber", ir.Tagged, func(m *vm.Machine, args []uint64) uint64 {
		return uint64(builtin.ToNumber(m, dynamic.String(args[0])))
	}, ir.I64)

	notHost = tagged.NewHost("not", ir.I32, func(_ *vm.Machine, args []uint64) uint64 { return tagged.Flag(object.IsEmpty(object.Value(args[0]))) }, ir.Tagged)

	orderHost = tagged.NewHost("order", ir.I32, func(m *vm.Machine, args []uint64) uint64 {
		code, a, b := byte(args[0]), object.Value(args[1]), object.Value(args[2])
		order := object.Compare(m, a, b)
		if code == bytecode.Lt.Code || code == bytecode.Ge.Code {
			return tagged.Flag(order < 0 == (code == bytecode.Lt.Code))
		}
		return tagged.Flag((order < 0 || order == 0 && object.Equal(m, a, b)) == (code == bytecode.Le.Code))
	}, ir.I32, ir.Tagged, ir.Tagged)

	// These two need not say what they write: code that still takes the list to be
	// asleep only comes here again.
	originHost = tagged.NewHost("origin", ir.I64, func(m *vm.Machine, args []uint64) uint64 {
		object.List(args[0]).Items(m)
		return object.List(args[0]).Origin()
	}, ir.I64)
	itemHost = tagged.NewHost("item", ir.Tagged, func(m *vm.Machine, args []uint64) uint64 {
		return uint64(object.List(args[0]).At(m, int(args[1])))
	}, ir.I64, ir.I64)

	copyLevelsHost = tagged.NewHost("copy literal", ir.I64, func(m *vm.Machine, args []uint64) uint64 {
		return uint64(object.List(args[0]).CopyLevels(m, int(args[1])))
	}, ir.I64, ir.I32)

	fillHost = &ir.Host{Name: "fill", Params: []ir.Type{ir.F64, ir.Tagged, ir.I32}, Result: ir.I64, Writes: listCapacity.Set(),
		Call: func(m *vm.Machine, args []uint64) uint64 {
			return uint64(builtin.Fill(m, math.Float64frombits(args[0]), object.Value(args[1]), object.Traits(args[2])))
		}}

	setAtHost = updater("setAt", func(m *vm.Machine, args []uint64) uint64 {
		return uint64(object.List(args[0]).SetAt(m, int(args[1]), object.Value(args[2]), object.Traits(args[3])))
	}, ir.I64, ir.I64, ir.Tagged, ir.I32)

	removeAtHost = updater("removeAt", func(m *vm.Machine, args []uint64) uint64 {
		return uint64(object.List(args[0]).RemoveAt(m, int(args[1]), object.Traits(args[2])))
	}, ir.I64, ir.I64, ir.I32)

	sliceHost = updater("slice", func(m *vm.Machine, args []uint64) uint64 {
		return builtin.Slice(m, dynamic.Arguments(args[:4]), object.Traits(args[4])).Address()
	}, ir.Tagged, ir.Tagged, ir.Tagged, ir.Tagged, ir.I32)

	appendHost = updater("append", func(m *vm.Machine, args []uint64) uint64 {
		return uint64(object.List(args[0]).Append(m, object.Value(args[1]), object.Traits(args[2])))
	}, ir.I64, ir.Tagged, ir.I32)

	concatHost = updater("concat", func(m *vm.Machine, args []uint64) uint64 {
		return uint64(object.List(args[0]).Concat(m, object.List(args[1]), object.Traits(args[2])))
	}, ir.I64, ir.I64, ir.I32)
)
