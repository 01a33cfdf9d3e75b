package dynamic

import (
	"errors"
	"fmt"
	"unsafe"

	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Arguments returns the tagged arguments of a host function, without copying
// them. A Value is a uint64, so the two slices have one layout.
func Arguments(args []uint64) []Value {
	return unsafe.Slice((*Value)(unsafe.SliceData(args)), len(args))
}

// ErrTooDeep says that a value cannot pass between the guest and Go.
var ErrTooDeep = fmt.Errorf("a value nests more deeply than the limit of %d levels", exchange.MaxDepth)

// ExportScalar copies out a value that has none of a format's own tags.
func ExportScalar(e *vm.Export, v Value) exchange.Value {
	switch v.Tag() {
	case TagNumber:
		return exchange.Value{Kind: exchange.Float, Float: v.Float()}
	case TagBool:
		return exchange.Value{Kind: exchange.Bool, Int: int64(v.Payload())}
	case TagString:
		return exchange.Value{Kind: exchange.String, Text: e.Text(v.AsString().View())}
	}
	return exchange.Value{}
}

// ErrFunction says that a function was to be copied out.
var ErrFunction = errors.New("a function cannot be passed to Go")

// ImportScalar copies in a value that is not a List or a Map.
func ImportScalar(m *vm.Machine, v exchange.Value) Value {
	switch v.Kind {
	case exchange.Bool:
		return Bool(v.Int != 0)
	case exchange.Int:
		return Number(float64(v.Int))
	case exchange.Float:
		return Number(v.Float)
	case exchange.String:
		return StringOf(m, v.Text).Value()
	}
	return Nil
}
