package lift

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/builtin"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// In (+ a b (toString n) c), the strings on the way are never made. Each stays a
// list of parts, strings or numbers, and the last ADD joins them all at once.

// joinsStrings reports whether a step can only add two strings.
func joinsStrings(s *analysis.Step) bool {
	return s != nil && s.Op == bytecode.Add && s.Operands[0].Tags == analysis.String && s.Operands[1].Tags == analysis.String
}

// spellsNumber reports whether a step is a toString of a number for such an ADD.
func spellsNumber(s *analysis.Step) bool {
	return s.Op == bytecode.ToStr && s.Operands[0].Tags == analysis.Number && joinsStrings(s.Result.Consumer)
}

// joinParts lifts a step of either sort. It gives nil if it leaves parts for a later one.
func (f *pageLifter) joinParts(s *analysis.Step) *ir.Value {
	var parts []*ir.Value
	for _, v := range s.Operands {
		if f.parts[v] != nil {
			parts = slices.Concat(parts, f.parts[v])
		} else {
			parts = append(parts, f.operand(v).v)
		}
	}
	if joinsStrings(s.Result.Consumer) && len(parts) <= vm.MaxHostArgs/2 {
		if f.parts == nil {
			f.parts = map[*analysis.Value][]*ir.Value{}
		}
		f.parts[s.Result] = parts
		return nil
	}
	return f.Concat(parts...).Value()
}

func (e emitter) stringTail(s tagged.String) *ir.Value {
	return s.Substring(e.Cmp(e.NonZero(s.Len())), s.Len()).Value()
}

// orderStrings is the path to compare two strings by the condition for numbers.
func (e emitter) orderStrings(cond ir.Cond, x, y operand) tagged.Path {
	return func(need tagged.Guard) *ir.Value {
		if !need(e.Known(x.May(analysis.String) && y.May(analysis.String))) {
			return nil
		}
		if x.May(analysis.Number) && y.May(analysis.Number) {
			e.MarkCold()
		}
		need(e.is(x, dynamic.TagString))
		need(e.is(y, dynamic.TagString))
		return e.Cmp(e.CompareConst(cond.WithoutU(), e.AsString(x.v).Order(e.AsString(y.v)), 0))
	}
}

// stringBuiltin lifts a call of one of the builtins for strings. Go raises their errors.
func (e emitter) stringBuiltin(b bytecode.Builtin, args []operand) *ir.Value {
	inGo := func() *ir.Value {
		tag := dynamic.TagString
		if b == bytecode.StrOrd || b == bytecode.StrFind {
			tag = dynamic.TagNumber
		}
		return e.Box(tag, e.Payload(tag, e.builtinInGo(b, valuesOf(args))))
	}
	var fast tagged.Path
	switch n := len(args); {
	case b == bytecode.StrOrd && n == 1:
		return e.ord(e.StringAt(e.require(args[0], dynamic.TagString, b.String())), inGo)
	case b == bytecode.StrChr && n == 1:
		fast = func(need tagged.Guard) *ir.Value {
			code := e.index(args[0], b.String())
			need(e.NonZero(code))
			return e.FromCode(need, code)
		}
	case b == bytecode.StrFind && n == 2:
		fast = func(need tagged.Guard) *ir.Value {
			s, wanted := e.needString(need, args[0]), e.needString(need, args[1])
			need(e.NonZero(wanted.Len()))
			return e.Integer(s.Find(wanted, e.I32(0)))
		}
	case b == bytecode.StrRemoveAt && n == 2:
		fast = func(need tagged.Guard) *ir.Value {
			return e.removeEnd(need, e.needString(need, args[0]), e.needLength(need, args[1]))
		}
	case b == bytecode.StrFormat && n > 1:
		fast = e.format(args[0], args[1:])
	}
	if fast == nil {
		return inGo()
	}
	return e.Guarded(fast, inGo)
}

// ord is str:ord, with a fast path for one byte of ASCII.
func (e emitter) ord(s tagged.String, inGo func() *ir.Value) *ir.Value {
	return e.Guarded(func(need tagged.Guard) *ir.Value {
		need(e.CompareConst(ir.Eq, s.Len(), 1))
		c := s.Byte(nil)
		need(e.CompareConst(ir.Lt, c, utf8.RuneSelf))
		return e.Integer(c)
	}, func() *ir.Value {
		// This changes no code point, but shows the optimiser that it is whole and small.
		const codeBits = 1<<21 - 1
		return e.Integer(e.BinaryConst(ir.And, e.Unary(ir.Wrap, e.Float(inGo())), codeBits))
	})
}

// ordAt is (str:ord (@ s i)), which for ASCII need not look at the string of one byte.
// Its operands are s, i and that string.
func (e emitter) ordAt(args operands) *ir.Value {
	s, index := e.AsString(args[0].v), e.Index(args[1].v)
	return e.Guarded(func(need tagged.Guard) *ir.Value {
		need(e.Within(index, s.Len()))
		c := s.Byte(index)
		need(e.CompareConst(ir.Lt, c, utf8.RuneSelf))
		return e.Integer(c)
	}, func() *ir.Value { return e.stringBuiltin(bytecode.StrOrd, args[2:3]) })
}

// removeEnd is str:removeAt for the first byte or the last.
func (e emitter) removeEnd(need tagged.Guard, s tagged.String, index *ir.Value) *ir.Value {
	last, start := e.BinaryConst(ir.Sub, s.Len(), 1), e.Cmp(e.CompareConst(ir.Eq, index, 0))
	need(e.Compare(ir.Le, index, last))
	need(e.NonZero(e.Binary(ir.Or, start, e.Cmp(e.Compare(ir.Eq, index, last)))))
	return s.Slice(start, e.Binary(ir.Add, start, last)).Value()
}

// format returns the path that makes str:format a join, or nil unless its template
// is a constant with a slot for each argument.
func (e emitter) format(template operand, args []operand) tagged.Path {
	text, known := e.t.TextOf(template.v)
	pieces := strings.SplitN(text, builtin.Slot, len(args)+1)
	if !known || len(pieces) <= len(args) || len(args) > vm.MaxHostArgs {
		return nil
	}
	return func(need tagged.Guard) *ir.Value {
		var parts []*ir.Value
		for i, arg := range args {
			shown := e.AsString(e.formatted(need, arg))
			if i < len(args)-1 && arg.May(analysis.String) { // or it might bring a slot for the next
				need(e.CompareConst(ir.Lt, shown.Find(e.AsString(e.Text(builtin.Slot[:1])), e.I32(0)), 0))
			}
			parts = append(parts, e.Text(pieces[i]), shown.Value())
		}
		return e.Concat(append(parts, e.Text(pieces[len(args)]))...).Value()
	}
}

// formatted needs a string or a whole number, and returns it as str:format shows it.
func (e emitter) formatted(need tagged.Guard, x operand) *ir.Value {
	return e.Choose(e.is(x, dynamic.TagString), func() *ir.Value { return x.v }, func() *ir.Value {
		e.needLength(need, x)
		return e.Concat(x.v, e.Text(".0")).Value()
	})
}

func (e emitter) toNumber(args operands) *ir.Value {
	s := e.StringAt(e.require(args[0], dynamic.TagString, "toNumber"))
	return e.Guarded(func(need tagged.Guard) *ir.Value { return e.Number(s.ParsePlain(need)) },
		func() *ir.Value { return e.CallHost(toNumberHost, s.Header) })
}
