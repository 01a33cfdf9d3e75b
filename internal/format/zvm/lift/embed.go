package lift

import (
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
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
	params, result := make([]bytecode.Type, len(host.Params)), typeOf(host.Result)
	for i, t := range host.Params {
		params[i] = typeOf(t)
	}
	if host.Result.Kind != exchange.Nil {
		service.Pushes = 1
	}
	if slices.Contains(params, bytecode.Unknown) || service.Pushes > 0 && result == bytecode.Unknown {
		return syscall{}, errNoSuchType
	}
	if len(params) > vm.MaxHostArgs {
		return syscall{}, fmt.Errorf("it has %d parameters, and the limit is %d", len(params), vm.MaxHostArgs)
	}
	mem := p.memory
	s := newSyscall(service, ir.Everything, func(m *vm.Machine, words []uint64) uint64 {
		args, room := make([]exchange.Value, len(params)), m.NewExport()
		defer room.Close()
		for i, t := range params {
			args[i] = mem.export(m, room, words[i], t)
		}
		value := m.CallGo(host, args)
		if service.Pushes == 0 {
			return 0
		}
		word, err := mem.adopt(m, value, result)
		if err != nil {
			m.Trapf("the result of %s: %v", service.Name, err)
		}
		return word
	})
	s.host.Reenters = true
	return s, nil
}

// typeOf returns the type that holds a t, or Unknown if there is none.
func typeOf(t exchange.Type) bytecode.Type {
	switch {
	case t.Kind == exchange.Int:
		return bytecode.Int
	case t.Kind == exchange.Bool:
		return bytecode.Bool
	case t.Kind == exchange.String:
		return bytecode.String
	case t.Kind == exchange.List && t.Elem != nil && t.Elem.Kind == exchange.Int:
		return bytecode.IntArray
	case t.Kind == exchange.List && t.Elem != nil && t.Elem.Kind == exchange.String:
		return bytecode.StringArray
	}
	return bytecode.Unknown
}

// export copies a value out of the machine.
func (mem *memory) export(m *vm.Machine, room *vm.Export, word uint64, t bytecode.Type) exchange.Value {
	switch t {
	case bytecode.Bool:
		return exchange.Value{Kind: exchange.Bool, Int: int64(min(word, 1))}
	case bytecode.String:
		text := mem.object(m, word, 1)
		return exchange.Value{Kind: exchange.String, Text: room.Text(heap.String(heap.AddressOf(text), len(text)))}
	case bytecode.IntArray, bytecode.StringArray:
		elements := mem.object(m, word, wordSize)
		items := room.Items(len(elements)/wordSize, 0)
		for i := range items {
			items[i] = mem.export(m, room, uint64(wordAt(elements, i)), t.Element())
		}
		return exchange.Value{Kind: exchange.List, Items: items}
	}
	return exchange.Value{Kind: exchange.Int, Int: int64(int32(word))}
}

// adopt makes a word of a value, putting a string or a list on the heap. If t
// is Unknown, any value that can cross will do.
func (mem *memory) adopt(m *vm.Machine, v exchange.Value, t bytecode.Type) (uint64, error) {
	suits := func(types ...bytecode.Type) bool { return t == bytecode.Unknown || slices.Contains(types, t) }
	switch {
	case v.Kind == exchange.Int && suits(bytecode.Int), v.Kind == exchange.Bool && suits(bytecode.Bool):
		if v.Int < math.MinInt32 || v.Int > math.MaxUint32 {
			return 0, fmt.Errorf("%d does not fit in 32 bits", v.Int)
		}
		return uint64(uint32(v.Int)), nil
	case v.Kind == exchange.String && suits(bytecode.String):
		address, text := mem.newObject(m, len(v.Text), 1)
		copy(text, v.Text)
		return address, nil
	case v.Kind == exchange.List && suits(bytecode.IntArray, bytecode.StringArray):
		return mem.adoptList(m, v.Items, t)
	case t == bytecode.Unknown:
		return 0, errNoSuchType
	}
	return 0, fmt.Errorf("expected %s, found %s", t, v.Kind)
}

func (mem *memory) adoptList(m *vm.Machine, items []exchange.Value, t bytecode.Type) (uint64, error) {
	if t == bytecode.Unknown && len(items) > 0 && items[0].Kind == exchange.String {
		t = bytecode.StringArray
	}
	address, elements := mem.newObject(m, len(items), wordSize)
	for i, item := range items {
		word, err := mem.adopt(m, item, t.Element())
		if err != nil {
			return 0, fmt.Errorf("element %d: %w", i, err)
		}
		binary.LittleEndian.PutUint32(elements[wordSize*i:], uint32(word))
	}
	return address, nil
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

// An export is a routine that Go may call.
type export struct {
	handle int
	params []bytecode.Variable
	// seen is how many of the last words of its arguments it uses.
	seen   int
	result bytecode.Type
}

func (p *program) export(starts []int) {
	exports, mem := map[string]*export{}, p.memory
	for _, start := range starts {
		r, name := p.shape.Routines[start], p.nameOf(start)
		declared, compiled := p.image.Symbols.Functions[p.offsetOf(start)]
		exports[name] = nil
		if !r.Closed || !r.Returns && !compiled {
			continue
		}
		e := &export{p.Handle(p.funcOf(r)), make([]bytecode.Variable, r.Params), r.Params, declared.Result}
		if compiled {
			e.params = declared.Slots[:declared.Params]
		}
		exports[name] = e
	}
	p.Call = func(m *vm.Machine, name string, args []exchange.Value) (exchange.Value, error) {
		switch e, found := exports[name]; {
		case !found:
			return exchange.Value{}, exchange.ErrNoFunction
		case e == nil:
			return exchange.Value{}, fmt.Errorf("%s cannot be called: it does not keep to the calling convention", name)
		default:
			return e.call(m, mem, name, args)
		}
	}
}

func (e *export) call(m *vm.Machine, mem *memory, name string, args []exchange.Value) (exchange.Value, error) {
	if len(args) != len(e.params) {
		return exchange.Value{}, fmt.Errorf("the number of arguments to %s must be %d, not %d", name, len(e.params), len(args))
	}
	var words []uint64
	for i, arg := range args {
		word, err := mem.adopt(m, arg, e.params[i].Type)
		if err != nil {
			return exchange.Value{}, fmt.Errorf("argument %d of %s: %w", i+1, name, err)
		}
		words = append(words, word)
		if e.params[i].Sized {
			words = append(words, uint64(max(len(arg.Text), len(arg.Items))))
		}
	}
	result, room := m.Call(e.handle, words[len(words)-e.seen:]...), m.NewExport()
	defer room.Close()
	return mem.export(m, room, result, e.result), nil
}
