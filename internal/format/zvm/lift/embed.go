package lift

import (
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/format/zvm/analysis"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
)

// defineHostSyscalls adds the embedding program's functions that have a number.
func (p *program) defineHostSyscalls() error {
	for _, host := range p.Options.Hosts {
		if host.Number == 0 && host.Name != "" {
			continue
		}
		if host.Number < len(bytecode.Services) || host.Number > math.MaxUint8 {
			return fmt.Errorf("syscall %d cannot be defined: the free numbers are %d to %d", host.Number, len(bytecode.Services), math.MaxUint8)
		}
		s, err := p.hostSyscall(host)
		if err != nil {
			return fmt.Errorf("syscall %d: %w", host.Number, err)
		}
		p.syscalls[host.Number] = s
	}
	return nil
}

var errNoSuchType = errors.New("only integers, bools, strings and lists of integers or strings can cross to StackVM-32")

func (p *program) hostSyscall(host *exchange.Function) (syscall, error) {
	service := bytecode.Service{Name: fmt.Sprint("syscall ", host.Number), Pops: len(host.Params)}
	signature := &lifter.Signature{Name: service.Name}
	signature.Params = seq.Map(host.Params, func(t exchange.Type) lifter.Marshaller { return marshaller{p.memory, typeOf(t)} })
	if host.Result.Kind != exchange.Nil {
		service.Pushes, signature.Result = 1, marshaller{p.memory, typeOf(host.Result)}
	}
	if unknown := lifter.Marshaller(marshaller{p.memory, bytecode.Unknown}); slices.Contains(signature.Params, unknown) || signature.Result == unknown {
		return syscall{}, errNoSuchType
	}
	if service.Pops > vm.MaxHostArgs {
		return syscall{}, fmt.Errorf("it has %d parameters, and the limit is %d", service.Pops, vm.MaxHostArgs)
	}
	s := newSyscall(service, ir.Everything, func(m *vm.Machine, words []uint64) uint64 { return signature.CallGo(m, host, words) })
	s.host.Reenters = true
	return s, nil
}

// The types that hold each kind of value, and a list of each kind.
var (
	simpleTypes = map[exchange.Kind]bytecode.Type{exchange.Int: bytecode.Int, exchange.Bool: bytecode.Bool, exchange.String: bytecode.String}
	listTypes   = map[exchange.Kind]bytecode.Type{exchange.Int: bytecode.IntArray, exchange.String: bytecode.StringArray}
)

// typeOf returns the type that holds a t, or Unknown if there is none.
func typeOf(t exchange.Type) bytecode.Type {
	if t.Kind == exchange.List && t.Elem != nil {
		return listTypes[t.Elem.Kind]
	}
	return simpleTypes[t.Kind]
}

// A marshaller puts strings and lists on the machine's heap. If its type is
// Unknown, any value that can cross may go in, and an int comes out.
type marshaller struct {
	*memory
	typ bytecode.Type
}

func (t marshaller) ToGo(m *vm.Machine, out *vm.Export, word uint64) exchange.Value {
	switch t.typ {
	case bytecode.Bool:
		return exchange.Value{Kind: exchange.Bool, Int: int64(min(word, 1))}
	case bytecode.String:
		text := t.object(m, word, 1)
		return exchange.Value{Kind: exchange.String, Text: out.Text(heap.String(heap.AddressOf(text), len(text)))}
	case bytecode.IntArray, bytecode.StringArray:
		elements := t.object(m, word, wordSize)
		get := func(i int) uint64 { return uint64(wordAt(elements, i)) }
		return lifter.ListToGo(m, out, len(elements)/wordSize, 0, marshaller{t.memory, t.typ.Element()}, get)
	}
	return exchange.Value{Kind: exchange.Int, Int: int64(int32(word))}
}

func (t marshaller) ToGuest(m *vm.Machine, v exchange.Value) (uint64, error) {
	suits := func(types ...bytecode.Type) bool { return t.typ == bytecode.Unknown || slices.Contains(types, t.typ) }
	switch {
	case v.Kind == exchange.Int && suits(bytecode.Int), v.Kind == exchange.Bool && suits(bytecode.Bool):
		if v.Int < math.MinInt32 || v.Int > math.MaxUint32 {
			return 0, fmt.Errorf("%d does not fit in 32 bits", v.Int)
		}
		return uint64(uint32(v.Int)), nil
	case v.Kind == exchange.String && suits(bytecode.String):
		address, text := t.newObject(m, len(v.Text), 1)
		copy(text, v.Text)
		return address, nil
	case v.Kind == exchange.List && suits(bytecode.IntArray, bytecode.StringArray):
		return t.listToGuest(m, v.Items)
	case t.typ == bytecode.Unknown:
		return 0, errNoSuchType
	}
	return 0, lifter.Mismatch(v.Kind, t.typ)
}

func (t marshaller) listToGuest(m *vm.Machine, items []exchange.Value) (uint64, error) {
	if t.typ == bytecode.Unknown && len(items) > 0 && items[0].Kind == exchange.String {
		t.typ = bytecode.StringArray
	}
	address, elements := t.newObject(m, len(items), wordSize)
	set := func(i int, word uint64) { binary.LittleEndian.PutUint32(elements[wordSize*i:], uint32(word)) }
	return address, lifter.ListToGuest(m, items, marshaller{t.memory, t.typ.Element()}, set)
}

// exported returns the starts of the routines that Go may ask for by name:
// a compiler's functions, or any label in assembly.
func (p *program) exported() (starts []int) {
	if !p.Options.Embedded {
		return nil
	}
	symbols := p.image.Symbols
	for _, offset := range slices.Sorted(maps.Keys(symbols.CodeLabels)) {
		_, compiled := symbols.Functions[offset]
		if i, found := p.image.InstrAt(offset); found && (symbols.Functions == nil || compiled && offset != p.image.Entry) {
			starts = append(starts, i)
		}
	}
	return starts
}

func (p *program) exports(starts []int) lifter.Exports {
	all := lifter.Exports{}
	for _, start := range starts {
		all[p.nameOf(start)] = p.export(p.analysis.Routines[start])
	}
	return all
}

func (p *program) export(r *analysis.Routine) *lifter.Export {
	declared, compiled := p.image.Symbols.Functions[p.offsetOf(r.Start)]
	if !r.Closed || !r.Returns && !compiled {
		return &lifter.Export{Refusal: "it does not keep to the calling convention"}
	}
	params := make([]bytecode.Variable, r.Params)
	if compiled {
		params = declared.Slots[:declared.Params]
	}
	e := &lifter.Export{Signature: lifter.Signature{Result: marshaller{p.memory, declared.Result}}, Handle: p.Handle(p.funcOf(r))}
	e.Params = seq.Map(params, func(v bytecode.Variable) lifter.Marshaller { return marshaller{p.memory, v.Type} })
	e.Arrange = func(args []exchange.Value, words []uint64) (all []uint64) {
		for i, arg := range args {
			all = append(all, words[i])
			if params[i].Sized {
				all = append(all, uint64(max(len(arg.Text), len(arg.Items))))
			}
		}
		return all[len(all)-r.Params:] // a routine that never returns may not see the first ones
	}
	return e
}
