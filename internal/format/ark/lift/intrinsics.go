package lift

import (
	"crypto/sha256"
	"fmt"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ark/builtin"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// The machine has no instruction to copy part of a string, so String.ark has to work
// a byte at a time. Some of its functions are therefore intrinsics: for arguments
// with which they cannot fail, they return at once what their loops would have.
//
// An intrinsic is known by its instructions, never by its name, and uses no variables
// but its own. So any page that is taken for one does the same, whoever wrote it.

type intrinsic struct {
	name    string
	outline uint32 // which saves making the digests of nearly all pages
	digest  string // a test says what these two should be
	emit    func(e emitter, need tagged.Guard, args []operand) *ir.Value
}

var intrinsics = []intrinsic{
	{"str:toLower", 0x9316d492, "bd18ef0894e8b3baad26a0160eab0214", mapsString("str:toLower", builtin.ToLower)},
	{"str:toUpper", 0x74a8b271, "267780a6206bdbc0c145eaef03e1fa6e", mapsString("str:toUpper", builtin.ToUpper)},
	{"str:reverse", 0x7a368ca3, "139867004be8b0ea377da97c5d1be08f", mapsString("str:reverse", builtin.Reverse)},
	{"str:slice", 0xafd6f798, "facc1a096d90190d7fdac978f7f69c81", emitter.sliceString},
	{"str:replace", 0xc72387d4, "7fae4b76f9c97f75f343eb4a77e9781b", emitter.replaceString},
}

// intrinsicOf returns the intrinsic that a page is, or nil.
func intrinsicOf(m *bytecode.Module, page int) *intrinsic {
	outline := outlineOf(m.Pages[page])
	for i, known := range intrinsics {
		if outline == known.outline && digestOf(m, page) == known.digest {
			return &intrinsics[i]
		}
	}
	return nil
}

// outlineOf is a quick hash of a page's opcodes.
func outlineOf(page *isa.Code) (hash uint32) {
	for i := range page.Instrs {
		hash = 31*hash + uint32(page.Instrs[i].Op.Code)
	}
	return hash
}

// digestOf sums up a page apart from the names of its variables, and where its constants lie in the table.
func digestOf(m *bytecode.Module, page int) string {
	sum, symbols := sha256.New(), map[int]int{}
	for _, in := range m.Pages[page].Instrs {
		var operand string
		switch {
		case len(in.Op.Operands) == 0:
		case in.Op.Operands[0].Role == isa.Constant:
			operand = fmt.Sprint(m.Constants[in.Arg()])
		case in.Op.Operands[0].Role == isa.Symbol:
			if symbols[in.Arg()] == 0 {
				symbols[in.Arg()] = len(symbols) + 1
			}
			operand = fmt.Sprint(symbols[in.Arg()])
		default:
			operand = fmt.Sprint(in.Arg())
		}
		fmt.Fprintf(sum, "%s %q\n", in.Op.Name, operand)
	}
	return fmt.Sprintf("%x", sum.Sum(nil)[:16])
}

// tryIntrinsic starts a page with its short cut, if it has one and no steps are to be counted or shown.
func (f *pageLifter) tryIntrinsic() {
	known := intrinsicOf(f.t.facts.Module, f.function.Page)
	if options := f.t.Lifted.Options; known == nil || f.isTop() || options.Steps || options.Observe {
		return
	}
	var args []operand
	for _, param := range f.function.Params {
		args = append(args, f.operand(param))
	}
	written := f.NewBlock()
	f.Return(f.as(f.Func.Result, known.emit(f.emitter, func(t ir.Test) bool { return f.Passes(t, written) }, args)))
	f.Start(written)
}

func (e emitter) needString(need tagged.Guard, x operand) tagged.String {
	need(e.is(x, dynamic.TagString))
	return e.AsString(x.v)
}

// needLength returns a whole number that could be the length of a string, as an I32.
func (e emitter) needLength(need tagged.Guard, x operand) *ir.Value {
	need(e.is(x, dynamic.TagNumber))
	n := e.Index(x.v)
	need(e.CompareConst(ir.LtU, n, 1<<31))
	need(e.Compare(ir.Eq, e.Unary(ir.IntToFloat, n), e.Float(x.v)))
	return e.Unary(ir.Trunc, n)
}

func mapsString(name string, transform func(*vm.Machine, dynamic.String) dynamic.String) func(emitter, tagged.Guard, []operand) *ir.Value {
	return func(e emitter, need tagged.Guard, args []operand) *ir.Value {
		s := e.needString(need, args[0])
		need(e.CompareConst(ir.Gt, s.Len(), 1)) // one iteration costs less than leaving for Go
		return e.StringAt(e.callHost(name, ir.I64, 0, func(m *vm.Machine, args []uint64) uint64 {
			return uint64(transform(m, dynamic.String(args[0])))
		}, s.Header)).Value()
	}
}

func (e emitter) sliceString(need tagged.Guard, args []operand) *ir.Value {
	s, start, count := e.needString(need, args[0]), e.needLength(need, args[1]), e.needLength(need, args[2])
	need(e.Compare(ir.Lt, start, s.Len()))
	end := e.Binary(ir.Add, start, count) // which is unsigned
	return s.Substring(start, e.Select(e.Compare(ir.LtU, end, s.Len()), end, s.Len())).Value()
}

func (e emitter) replaceString(need tagged.Guard, args []operand) *ir.Value {
	s, old, with := e.needString(need, args[0]), e.needString(need, args[1]), e.needString(need, args[2])
	need(e.NonZero(old.Len()))
	return e.StringAt(e.callHost("str:replace", ir.I64, 0, func(m *vm.Machine, args []uint64) uint64 {
		return uint64(dynamic.String(args[0]).Replace(m, dynamic.String(args[1]), dynamic.String(args[2])))
	}, s.Header, old.Header, with.Header)).Value()
}
