package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
)

// KeysAt returns the keys of the Hash or the one key of the StoreIndex at i, if
// they are all constant strings.
func (p *Program) KeysAt(i int) (keys []string, known bool) {
	keys, known = p.keys[i]
	return keys, known
}

// An operand is the top of a stack, as far down as that is known. Stacks share
// their lower parts, so blocks hand them on in constant time.
type operand struct {
	constant int // of the string that it is, or -1
	below    *operand
}

// findKeys follows strings up the stack. Their values may be any expressions,
// so a key and its instruction need not be in one block.
func (p *Program) findKeys() {
	p.keys = map[int][]string{}
	entering := map[*Block]*operand{}
	for _, b := range p.blocks {
		if b.Target != nil && b.Target.Start <= b.Start {
			entering[b.Target] = nil
		}
	}
	for _, b := range p.blocks {
		if b.Height < 0 {
			continue
		}
		stack := entering[b]
		for i := b.Start; i < b.End; i++ {
			stack = p.follow(i, stack)
		}
		for next := range b.Successors {
			if earlier, reached := entering[next]; reached {
				entering[next] = common(earlier, stack)
			} else {
				entering[next] = stack
			}
		}
	}
}

// common returns what two stacks agree on, looking only a short way down.
func common(a, b *operand) *operand {
	const deepest = 4
	for depth := 0; depth <= deepest && a != nil && b != nil; depth++ {
		if a == b {
			for range depth {
				a = &operand{-1, a}
			}
			return a
		}
		a, b = a.below, b.below
	}
	return nil
}

func (p *Program) follow(i int, stack *operand) *operand {
	var keys []string
	pops, hasKeys := p.Pops(i), p.Is(i, bytecode.Hash) || p.Is(i, bytecode.StoreIndex)
	for n := 0; n < pops && stack != nil; n++ {
		if hasKeys && n%2 == 1 && stack.constant >= 0 {
			keys = append(keys, p.Constants[stack.constant].Text)
		}
		stack = stack.below
	}
	if hasKeys && len(keys) == pops/2 {
		slices.Reverse(keys)
		p.keys[i] = keys
		if p.Is(i, bytecode.Hash) {
			p.Shapes = append(p.Shapes, keys)
		}
	}
	if _, isString := p.ConstantAt(i, bytecode.String); isString {
		return &operand{p.Arg(i), stack}
	} else if p.Code.Instrs[i].Op.Pushes > 0 && stack != nil {
		return &operand{-1, stack}
	}
	return stack
}
