package lifter

import (
	"fmt"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A Marshaller copies values of one type between Go and a statically typed
// machine, where each is a word with no tag.
type Marshaller interface {
	ToGuest(m *vm.Machine, v exchange.Value) (word uint64, err error)
	ToGo(m *vm.Machine, out *vm.Export, word uint64) exchange.Value
}

// Mismatch returns a Marshaller's error for a value of the wrong type.
func Mismatch(got, want fmt.Stringer) error { return fmt.Errorf("got %s, want %s", got, want) }

// ListToGuest copies items into an array that has just been allocated, by way of set.
func ListToGuest(m *vm.Machine, items []exchange.Value, elem Marshaller, set func(i int, word uint64)) error {
	scope := m.Scope()
	for i, item := range items {
		word, err := elem.ToGuest(m, item)
		if err != nil {
			return fmt.Errorf("element %d: %w", i, err)
		}
		set(i, word)
		m.Drop(scope) // the array keeps the element alive now
		m.Poll()
	}
	return nil
}

// ListToGo copies out an array of n elements, which lies within depth others.
func ListToGo(m *vm.Machine, out *vm.Export, n, depth int, elem Marshaller, get func(i int) uint64) exchange.Value {
	items := out.Items(n, depth)
	for i := range items {
		items[i] = elem.ToGo(m, out, get(i))
		m.Poll()
	}
	return exchange.Value{Kind: exchange.List, Items: items}
}

// A Signature says how the arguments and the result of a function cross.
type Signature struct {
	Name   string
	Params []Marshaller
	Result Marshaller // nil if there is none
}

// CallGo calls a function of the embedding program with the guest's arguments.
func (s *Signature) CallGo(m *vm.Machine, host *exchange.Function, words []uint64) uint64 {
	out := m.NewExport()
	defer out.Close()
	args := make([]exchange.Value, len(s.Params))
	for i, param := range s.Params {
		args[i] = param.ToGo(m, out, words[i])
	}
	result := m.CallGo(host, args)
	if s.Result == nil {
		return 0
	}
	word, err := s.Result.ToGuest(m, result)
	if err != nil {
		m.Trapf("the result of %s: %v", s.Name, err)
	}
	return word
}

// EmitCallGo emits that call. A host takes only so many arguments, so they go in
// one object, of the given alias class.
func (s *Signature) EmitCallGo(b *ir.Builder, host *exchange.Function, args []*ir.Value, class ir.AliasClass, result ir.Type, reenters bool) *ir.Value {
	packed := b.Alloc(b.I64(8*int64(max(len(args), 1))), heap.Scanned)
	for i, arg := range args {
		b.Store(ir.Field(packed, 8*int64(i), class), arg)
	}
	call := func(m *vm.Machine, packed []uint64) uint64 {
		return s.CallGo(m, host, heap.Words(packed[0], len(s.Params)))
	}
	return b.CallHost(&ir.Host{Name: s.Name, Params: []ir.Type{ir.I64}, Result: result, Reenters: reenters, Call: call}, packed)
}

// An Export is a function of the guest that Go may ask for by name.
type Export struct {
	Signature
	Handle int
	// Refusal, unless it is "", says why the function cannot be called.
	Refusal string
	// Arrange turns the words of the arguments into those that the function takes. It may be nil.
	Arrange func(args []exchange.Value, words []uint64) []uint64
}

// Exports holds them by name.
type Exports map[string]*Export

// Call is the Program.Call of a statically typed machine.
func (all Exports) Call(m *vm.Machine, name string, args []exchange.Value) (result exchange.Value, err error) {
	e := all[name]
	switch {
	case e == nil:
		return result, exchange.ErrNoFunction
	case e.Refusal != "":
		return result, fmt.Errorf("%s cannot be called: %s", name, e.Refusal)
	case len(args) != len(e.Params):
		return result, fmt.Errorf("the number of arguments to %s must be %d, not %d", name, len(e.Params), len(args))
	}
	words := make([]uint64, len(args))
	for i, param := range e.Params {
		words[i], err = param.ToGuest(m, args[i])
		if err != nil {
			return result, fmt.Errorf("argument %d of %s: %w", i+1, name, err)
		}
	}
	if e.Arrange != nil {
		words = e.Arrange(args, words)
	}
	word := m.Call(e.Handle, words...)
	if e.Result != nil {
		out := m.NewExport()
		defer out.Close()
		result = e.Result.ToGo(m, out, word)
	}
	return result, nil
}
