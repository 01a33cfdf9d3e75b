package lift

import (
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// stringIntrinsic is intrinsic for the builtins that take or make strings.
func (e emitter) stringIntrinsic(name string, self *ir.Value, args []*ir.Value) tagged.Path {
	switch name {
	case "String.length":
		return func(need tagged.Guard) *ir.Value {
			need(e.AsString(self).IsASCII())
			return e.Integer(e.AsString(self).Len())
		}
	case "String.charAt":
		return func(need tagged.Guard) *ir.Value { return e.ByteString(e.codeAt(need, e.AsString(self), args[0])) }
	case "String.charCodeAt":
		return func(need tagged.Guard) *ir.Value { return e.Integer(e.codeAt(need, e.AsString(self), args[0])) }
	case "String.fromCharCode":
		return func(need tagged.Guard) *ir.Value {
			code := e.Index(args[0])
			if !need(e.CompareConst(ir.LtU, code, utf8.RuneSelf)) {
				return nil
			}
			return e.ByteString(e.Unary(ir.Trunc, code))
		}
	}
	return nil
}

// codeAt needs s to be ASCII, and to have a character at a position.
func (e emitter) codeAt(need tagged.Guard, s tagged.String, position *ir.Value) *ir.Value {
	i := e.Index(position)
	need(s.IsASCII())
	need(e.Within(i, s.Len()))
	return s.Byte(i)
}

// concat joins the two values on top. If the result is only to be joined with
// more, it waits, so that a chain is one call and makes one string.
func (f *function) concat(i int) {
	left, right := f.popTwo()
	if f.joining == nil {
		f.joining = []*ir.Value{left}
	}
	f.joining = append(f.joining, right)
	if f.fuses && len(f.joining) < vm.MaxHostArgs && f.joinedNext(i) {
		f.push(left)
		return
	}
	f.push(f.callRuntime(builtin.Concat, f.joining...))
	f.joining = nil
}

// joinedNext reports whether the result of instruction i is the left operand of
// a ConcatString, and nothing before that can change how a value prints.
func (f *function) joinedNext(i int) bool {
	const furthest = 16
	above := 0
	for next := i + 1; next <= i+furthest && f.facts.Straight(i, next-i+1); next++ {
		opcode := f.facts.Opcode(next)
		if opcode == bytecode.ConcatString {
			return above == 1
		}
		above -= f.facts.Pops(next)
		if above < 0 || opcode == bytecode.Call || opcode == bytecode.StoreIndex {
			return false
		}
		above += f.code.Instrs[next].Op.Pushes
	}
	return false
}

func (f *function) nextCharacter(l *loop, subject, position *ir.Value) *ir.Value {
	code := f.AsString(subject).Byte(position)
	return f.Box(dynamic.TagString, f.Choose(f.CompareConst(ir.LtU, code, utf8.RuneSelf), func() *ir.Value {
		return f.AsString(f.ByteString(code)).Header
	}, func() *ir.Value {
		f.MarkCold()
		character := f.AsString(f.callRuntime(builtin.Character, subject, f.Integer(position)))
		f.Set(l.position, f.Binary(ir.Add, position, character.Len()))
		return character.Header
	}))
}
