package irtest

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/ir"
)

// A bodyParser reads one function, in three rounds: all that has a name, then
// the edges, and then the arguments.
type bodyParser struct {
	*parser
	f       *ir.Func
	blocks  map[string]*ir.Block
	values  map[string]*ir.Value
	pending []pendingValue
}

// A pendingValue has the rest of its line to be read.
type pendingValue struct {
	*ir.Value
	line
}

func (p *parser) function(f *ir.Func, lines []line) {
	b := &bodyParser{parser: p, f: f, blocks: map[string]*ir.Block{}, values: map[string]*ir.Value{}}
	var open *ir.Block
	for _, p.line = range lines {
		if label, isLabel := strings.CutSuffix(p.words[0], ":"); isLabel {
			open = b.label(label)
		} else if open == nil {
			p.failf("a label must come first")
		} else {
			v := open.Append(b.definition())
			b.pending = append(b.pending, pendingValue{v, p.line})
		}
	}
	for i, v := range b.pending {
		p.line = v.line
		b.successors(v.Value)
		b.pending[i].line = p.line
	}
	for _, v := range b.pending {
		p.line = v.line
		b.arguments(v.Value)
	}
}

func (b *bodyParser) label(name string) *ir.Block {
	block := b.f.Entry()
	if len(b.blocks) > 0 {
		block = b.f.NewBlock()
	}
	if b.blocks[name] != nil {
		b.failf("%s is defined twice", name)
	}
	b.blocks[name], block.Values, block.Cold = block, nil, slices.Contains(b.words, "cold")
	return block
}

func (b *bodyParser) definition() *ir.Value {
	v := b.f.NewValue(ir.Invalid, ir.Void)
	if len(b.words) > 1 && b.words[1] == "=" {
		if name := b.next(); b.values[name] != nil {
			b.failf("%s is defined twice", name)
		} else {
			b.values[name], b.words = v, b.words[1:]
		}
	}
	op, t, typed := strings.Cut(b.next(), ".")
	v.Op = spelt(b.parser, op, ir.NumOps)
	if typed {
		v.Type = spelt(b.parser, t, ir.NumTypes)
	}
	b.details(v)
	if v.Op.Tests() {
		v.Cond = spelt(b.parser, b.next(), ir.NumConds)
	}
	return v
}

// details reads the words that come between an op and its arguments.
func (b *bodyParser) details(v *ir.Value) {
	switch v.Op {
	case ir.Param, ir.Alloc, ir.Poll, ir.Enter:
		v.Aux = b.integer(b.next())
	case ir.Box, ir.Unbox:
		v.Tag = ir.Tag(b.integer(b.next()))
	case ir.Load, ir.Store:
		class, width, _ := strings.Cut(b.name(), "/")
		var factor uint
		if _, err := fmt.Sscanf(b.next(), "*%d%d", &factor, &v.Aux); err != nil || bits.OnesCount(factor) != 1 {
			b.failf("an access needs a scale and an offset, as in *8+16")
		}
		v.Class, v.Scale, v.Width = b.class(class), uint8(bits.TrailingZeros(factor)), map[string]ir.Width{"u8": ir.U8, "u16": ir.U16}[width]
	case ir.GetGlobal, ir.SetGlobal:
		v.Aux = b.global(b.name())
	case ir.Call:
		v.Aux = b.callee(b.name())
	case ir.CallHost:
		v.Aux = b.host(b.name())
	case ir.Guard, ir.Trap:
		v.Aux = b.trap(b.name())
	}
}

func (b *bodyParser) block(name string) *ir.Block {
	if b.blocks[name] == nil {
		b.failf("there is no block %s", name)
	}
	return b.blocks[name]
}

// successors reads the labels at the end of a terminator's line.
func (b *bodyParser) successors(v *ir.Value) {
	first := max(len(b.words)-map[ir.Op]int{ir.Jump: 1, ir.Branch: 2}[v.Op], 0)
	for _, name := range b.words[first:] {
		v.Block.Link(b.block(name))
	}
	b.words = b.words[:first]
}

func (b *bodyParser) arguments(v *ir.Value) {
	var types []ir.Type
	for len(b.words) > 0 {
		if v.Op == ir.Phi {
			b.placePredecessor(v, b.block(b.next()))
		}
		word := b.next()
		arg := b.values[word]
		if arg == nil {
			arg = b.constant(b.f, word)
		}
		v.Args, types = append(v.Args, arg), append(types, arg.Type)
	}
	// The first use gives a host or a global its types.
	switch {
	case v.Op == ir.CallHost && v.Host().Params == nil && v.Host().Result == ir.Void:
		v.Host().Params, v.Host().Result = types, v.Type
	case (v.Op == ir.GetGlobal || v.Op == ir.SetGlobal) && b.program.Globals[v.Aux].Type == ir.Void:
		b.program.Globals[v.Aux].Type = append(types, v.Type)[0]
	}
}

// placePredecessor puts the edges into a block in the order of its first phi, which the others must keep to.
func (b *bodyParser) placePredecessor(phi *ir.Value, from *ir.Block) {
	preds, i := phi.Block.Preds, len(phi.Args)
	j := i + slices.IndexFunc(preds[min(i, len(preds)):], func(e ir.Edge) bool { return e.Block == from })
	if j < i || j > i && phi != phi.Block.Values[0] {
		b.failf("the phi does not follow the predecessors")
	}
	preds[i], preds[j] = preds[j], preds[i]
	for index, e := range preds {
		e.Block.Succs[e.Index].Index = index
	}
}
