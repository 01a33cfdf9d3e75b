package dynamic

import (
	"errors"
	"fmt"
	"strings"
	"unsafe"

	"github.com/whelkvm/whelk/internal/exchange"
	"github.com/whelkvm/whelk/internal/vm"
)

// Arguments returns the tagged arguments of a host function, without copying
// them. A Value is a uint64, so the two slices have one layout.
func Arguments(args []uint64) []Value {
	return unsafe.Slice((*Value)(unsafe.SliceData(args)), len(args))
}

// ErrTooDeep says that a value cannot pass between the guest and Go.
var ErrTooDeep = fmt.Errorf("a value nests more deeply than the limit of %d levels", exchange.MaxDepth)

// An Exporter copies values out for Go. The copies count towards the memory
// limit until Close, since shared data can be far larger once copied.
type Exporter struct {
	Machine *vm.Machine
	// Object copies a value that has one of the format's own tags, calling
	// Export for its parts.
	Object func(v Value) (exchange.Value, error)

	depth   int
	charged int64
}

// Export returns a copy of v.
func (e *Exporter) Export(v Value) (exchange.Value, error) {
	e.charge(2 * int(unsafe.Sizeof(exchange.Value{}))) // twice, for the slack in a growing slice
	switch v.Tag() {
	case TagNumber:
		return exchange.Value{Kind: exchange.Float, Float: v.Float()}, nil
	case TagBool:
		return exchange.Value{Kind: exchange.Bool, Int: int64(v.Payload())}, nil
	case TagNil, TagAbsent:
		return exchange.Value{}, nil
	case TagString:
		e.charge(v.AsString().Len())
		return exchange.Value{Kind: exchange.String, Text: strings.Clone(v.AsString().View())}, nil
	}
	if e.depth == exchange.MaxDepth {
		return exchange.Value{}, ErrTooDeep
	}
	e.depth++
	defer func() { e.depth-- }()
	return e.Object(v)
}

func (e *Exporter) charge(size int) {
	e.Machine.Poll()
	e.Machine.Charge(int64(size))
	e.charged += int64(size)
}

// Close stops counting the copies.
func (e *Exporter) Close() {
	e.Machine.Refund(e.charged)
	e.charged = 0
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
