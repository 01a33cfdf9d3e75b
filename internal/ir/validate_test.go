package ir_test

import (
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/ir/irtest"
)

// The cases put a line in place of the comment.
const sound = `
global g 0
func f(i32, i64, f64, tagged) i32
entry:
    w = param.i32 0
    l = param.i64 1
    d = param.f64 2
    t = param.tagged 3
    callhost h w
    branch lt w 0 left right
left:
    sum = add.i32 w 1
    jump join
right:
    // here
    jump join
join:
    both = phi.i32 left sum right w
    return both
`

func parse(t *testing.T, text string) *ir.Func {
	t.Helper()
	p, err := irtest.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return p.Funcs[0]
}

func rejects(t *testing.T, what string, f *ir.Func, want string) {
	t.Helper()
	if err := f.Validate(); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%s: %v, want %q", what, err, want)
	}
}

func TestValidateAcceptsASoundFunction(t *testing.T) {
	if err := parse(t, sound).Validate(); err != nil {
		t.Error(err)
	}
}

func TestValidateRejectsWrongTypes(t *testing.T) {
	for _, line := range []string{
		"x = add.i32 w l", "x = add.i32 w", "x = add.tagged t t", "x = and.f64 d d", "x = shl.i64 l w",
		"x = neg.tagged t", "x = sqrt.i32 w", "x = signext.i64 l", "x = trunc.i32 w", "x = inttofloat.f64 d",
		"x = floattoint.i32 d", "x = wrap.i64 d", "x = bitcast.i64 w", "x = bitcast.i32 l", "x = copy.i32 w",
		"x = box.tagged 0 w", "x = box.tagged 1 d", "x = box.tagged 16 w", "x = box.tagged 7 l", "x = unbox.f64 1 t", "x = unbox.i32 1 l",
		"x = cmp.i64 eq w w", "x = cmp.i32 eq w l", "x = cmp.i32 lt t t", "x = cmp.i32 is l 1", "x = cmp.i32 is t w", "x = cmp.i32 is t 16",
		"x = cmp.i32 eq w", "x = select.i32 eq w w w l", `guard "g" eq w w w`,
		"x = load.i32 r *1+0 w 0", "x = load.i32 r *1+0 l d", "x = load.i64 r/u8 *1+0 l 0", "x = load.i32 r *16+0 l 0",
		"x = load.i32 r *1+4294967296 l 0", "load r *1+0 l 0", "store r *1+0 l 0", "store r/u16 *1+0 l 0 l",
		"x = getglobal.i64 g", "setglobal g l", "x = alloc.i64 0 w", "poll 1 w",
		"x = call.i32 f w l d", "x = call.i64 f w l d t", "callindirect w l", "callhost h l", "x = callhost.i32 h w",
		"callhost many w w w w w w w w w w w w w",
	} {
		rejects(t, line, parse(t, strings.Replace(sound, "// here", line, 1)), "wrong types")
	}
}

func TestValidateRejectsBrokenText(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"return both", "return l", "wrong types"},
		{"return both", "return", "wrong types"},
		{"return both", `trap "t" w w w w w w w w w w w w w`, "wrong types"},
		{"right w", "right l", "wrong types"},
		{"func f(i32, i64, f64, tagged)", "func f(i32, i64, f64, i64)", "wrong types"},
		{"// here", "x = neg.i32 sum", "does not dominate"},
		{"// here", "x = neg.i32 x", "does not dominate"},
		{"// here", "x = neg.i32 y\ny = neg.i32 w", "does not dominate"},
		{"right w", "right sum", "does not dominate"},
		{"// here", "x = poll 1\ny = neg.i32 x", "has no value"},
		{"return both", "", "no terminator"},
		{"return both", "return both\nstray:\nreturn w", "only the entry"},
		{"return both", "jump entry", "only the entry"},
		{"// here", "return w", "return is out of place"},
		{"// here", "x = neg.i32 w\ny = phi.i32 entry w", "a phi is out of place"},
		{" right w", "", "does not match the predecessors"},
		{"// here", "x = param.i32 0", "the parameters"},
		{"param.i64 1", "param.i64 0", "the parameters"},
	} {
		rejects(t, c.new, parse(t, strings.Replace(sound, c.old, c.new, 1)), c.want)
	}
}

func TestValidateRejectsBrokenLinks(t *testing.T) {
	for want, damage := range map[string]func(f *ir.Func){
		"the block is out of place":   func(f *ir.Func) { f.Blocks[1].ID = 2 },
		"the successors do not suit":  func(f *ir.Func) { f.Blocks[1].Terminator().Op = ir.Return },
		"an edge out has no other":    func(f *ir.Func) { f.Blocks[1].Succs[0].Index = 1 },
		"an edge in has no other":     func(f *ir.Func) { f.Blocks[1].Preds = append(f.Blocks[1].Preds, ir.Edge{Block: f.Blocks[2]}) },
		"add is out of place":         func(f *ir.Func) { f.Blocks[1].Values[0].Block = f.Blocks[2] },
		"is not in the function":      func(f *ir.Func) { f.Blocks[1].Values = f.Blocks[1].Values[1:] },
		"argument 1 has no value":     func(f *ir.Func) { f.Blocks[1].Values[0].Args[1] = nil },
		"another function's constant": func(f *ir.Func) { f.Blocks[1].Values[0].Args[1] = parse(t, sound).Const(ir.I32, 1) },
	} {
		f := parse(t, sound)
		damage(f)
		rejects(t, "a damaged function", f, want)
	}
}
