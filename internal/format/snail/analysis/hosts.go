package analysis

import (
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/seq"
)

// hostTypes gives the machine's type for each kind of result that it can take.
var hostTypes = map[exchange.Kind]bytecode.TypeID{
	exchange.Nil: bytecode.Void, exchange.Bool: bytecode.I32, exchange.Int: bytecode.I32,
	exchange.String: bytecode.String, exchange.List: bytecode.Array,
}

// Host returns the function that an intrinsic is bound to. It is nil for println.
func (p *Program) Host(intrinsic bytecode.Intrinsic) *exchange.Function {
	return seq.Find(p.options.Hosts, func(f *exchange.Function) bool { return f.Name == intrinsic.Name && f.Name != bytecode.Println.Name })
}

func (b *Body) checkIntrinsic(i int, entry bytecode.Intrinsic) error {
	actual := bytecode.Println
	if host := b.program.Host(entry); host != nil {
		result, crosses := hostTypes[host.Result.Kind]
		if !crosses {
			return b.errorf(i, "the intrinsic %s returns a %s, which the machine does not have", host.Name, host.Result.Kind)
		}
		actual = bytecode.Intrinsic{Name: host.Name, Params: len(host.Params), Result: result}
	}
	switch {
	case entry.Name != actual.Name:
		return b.errorf(i, "unknown intrinsic %q", entry.Name)
	case entry.Params != actual.Params || signed(entry.Result) != actual.Result:
		return b.errorf(i, "the table of intrinsics misdescribes %s, whose parameter count is %d and whose result is %s",
			actual.Name, actual.Params, actual.Result)
	}
	return nil
}

// equateHostResult leaves open the elements of a list that may hold anything.
func (s constraints) equateHostResult(result typeVar, t exchange.Type) {
	for kind := hostTypes[t.Kind]; kind != unknown; kind = hostTypes[t.Kind] {
		s.is(result, kind)
		if kind != bytecode.Array || t.Elem == nil || s.err != nil {
			return
		}
		result, t = s.elem(result), *t.Elem
	}
}
