package lift

import (
	"fmt"
	"math"

	"github.com/whelkvm/whelk/internal/format/ark/builtin"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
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

func newHost(name string, result ir.Type, call vm.HostFunc, params ...ir.Type) *ir.Host {
	return &ir.Host{Name: name, Params: params, Result: result, Call: call}
}

// updater returns a host that may change a list, or make its old version stale.
func updater(name string, call vm.HostFunc, params ...ir.Type) *ir.Host {
	h := newHost(name, ir.I64, call, params...)
	h.Writes = listLength.Set() | listStart.Set() | listItems.Set() | listCapacity.Set()
	return h
}

func flag(truth bool) uint64 { return dynamic.Bool(truth).Payload() }

var (
	haltHost = newHost("halt", ir.Void, func(m *vm.Machine, _ []uint64) uint64 {
		m.Exit(0)
		return 0
	})

	echoHost = newHost("echo", ir.Void, func(m *vm.Machine, args []uint64) uint64 {
		if v := object.Value(args[0]); v != dynamic.Nil {
			object.Show(m, v)
			m.PrintString("\n")
		}
		return 0
	}, ir.Tagged)

	argumentsHost = newHost("arguments", ir.I64, func(m *vm.Machine, _ []uint64) uint64 { return uint64(object.Strings(m, m.Args())) })

	platformHost = newHost("platform", ir.I64, func(m *vm.Machine, _ []uint64) uint64 {
		return uint64(dynamic.StringOf(m, builtin.Platform()))
	})

	toNumberHost = newHost("toNumber", ir.Tagged, func(_ *vm.Machine, args []uint64) uint64 {
		return uint64(builtin.ToNumber(dynamic.String(args[0])))
	}, ir.I64)

	toStringHost = newHost("toString", ir.I64, func(m *vm.Machine, args []uint64) uint64 {
		return uint64(object.ToString(m, object.Value(args[0])))
	}, ir.Tagged)

	joinHost = newHost("join", ir.I64, func(m *vm.Machine, args []uint64) uint64 {
		return uint64(dynamic.Concat(m, dynamic.String(args[0]), dynamic.String(args[1])))
	}, ir.I64, ir.I64)

	stringTailHost = newHost("string tail", ir.I64, func(m *vm.Machine, args []uint64) uint64 {
		s := dynamic.String(args[0])
		return uint64(s.Slice(m, min(1, s.Len()), s.Len()))
	}, ir.I64)

	notHost = newHost("not", ir.I32, func(_ *vm.Machine, args []uint64) uint64 { return flag(object.IsEmpty(object.Value(args[0]))) }, ir.Tagged)

	equalHost = newHost("equal", ir.I32, func(m *vm.Machine, args []uint64) uint64 {
		return flag(object.Equal(m, object.Value(args[0]), object.Value(args[1])))
	}, ir.Tagged, ir.Tagged)

	orderHost = newHost("order", ir.I32, func(m *vm.Machine, args []uint64) uint64 {
		code, a, b := byte(args[0]), object.Value(args[1]), object.Value(args[2])
		order := object.Compare(m, a, b)
		if code == bytecode.Lt.Code || code == bytecode.Ge.Code {
			return flag(order < 0 == (code == bytecode.Lt.Code))
		}
		return flag((order < 0 || order == 0 && object.Equal(m, a, b)) == (code == bytecode.Le.Code))
	}, ir.I32, ir.Tagged, ir.Tagged)

	// restoreHost need not say what it writes: code that still takes the list
	// for stale only comes here again.
	restoreHost = newHost("restore", ir.I64, func(m *vm.Machine, args []uint64) uint64 {
		object.List(args[0]).Items(m)
		return *heap.Word(args[0] + object.ItemsField)
	}, ir.I64)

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

	appendHost = updater("append", func(m *vm.Machine, args []uint64) uint64 {
		return uint64(object.List(args[0]).Append(m, object.Value(args[1]), object.Traits(args[2])))
	}, ir.I64, ir.Tagged, ir.I32)

	concatHost = updater("concat", func(m *vm.Machine, args []uint64) uint64 {
		return uint64(object.List(args[0]).Concat(m, object.List(args[1]), object.Traits(args[2])))
	}, ir.I64, ir.I64, ir.I32)
)
