package macro

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// evaluate works n out at compile time. What cannot be worked out stays a form.
func (e *expander) evaluate(n *syntax.Node) *syntax.Node {
	e.descend(n)
	result := n
	if n.Kind == syntax.Name {
		if m := e.macros.Get(n.Text); m != nil && !m.callable {
			e.names.Use(n, m.decl)
			result = m.body
		}
	} else if n.Kind == syntax.Form && len(n.Items) > 0 && n.Items[0].Kind == syntax.Name {
		result = cmp.Or(e.apply(n, n.Items[0].Text, n.Items[1:]), n)
	}
	e.ascend()
	return result
}

// apply evaluates the form n, or returns nil.
func (e *expander) apply(n *syntax.Node, operator string, operands []*syntax.Node) *syntax.Node {
	switch operator {
	case "+", "-", "*", "/":
		if len(operands) == 2 {
			return calculate(n, operator, e.evaluate(operands[0]), e.evaluate(operands[1]))
		}
	case "=", "!=", "<", ">", "<=", ">=":
		if len(operands) == 2 {
			return e.compare(n, operator, e.evaluate(operands[0]), e.evaluate(operands[1]))
		}
	case "not":
		if len(operands) == 1 {
			return truthAt(n, !isTrue(e.evaluate(operands[0])))
		}
	case "and", "or":
		if len(operands) >= 2 {
			return truthAt(n, e.logical(operands, operator == "or"))
		}
	case "len", "@", "head", "tail":
		return e.inspectLiteral(n, operands)
	case syntax.Symcat:
		return e.joinName(n, operands)
	case syntax.Argcount:
		return e.countParams(n, operands)
	}
	return nil
}

func isTrue(n *syntax.Node) bool {
	return n.Is("true") || n.Kind == syntax.Number && n.Number != 0 || n.Kind == syntax.String && n.Text != ""
}

func truthAt(n *syntax.Node, truth bool) *syntax.Node { return n.Word(strconv.FormatBool(truth)) }

func numberAt(n *syntax.Node, x float64) *syntax.Node {
	return &syntax.Node{Kind: syntax.Number, Number: x, At: n.At, Origin: n.Origin}
}

func calculate(n *syntax.Node, operator string, a, b *syntax.Node) *syntax.Node {
	switch {
	case a.Kind != syntax.Number || b.Kind != syntax.Number:
		return nil
	case operator == "+":
		return numberAt(n, a.Number+b.Number)
	case operator == "-":
		return numberAt(n, a.Number-b.Number)
	case operator == "*":
		return numberAt(n, a.Number*b.Number)
	}
	return numberAt(n, a.Number/b.Number)
}

func (e *expander) compare(n *syntax.Node, operator string, a, b *syntax.Node) *syntax.Node {
	if !a.IsAtom() || !b.IsAtom() || a.Kind != b.Kind && operator != "=" && operator != "!=" {
		return nil
	}
	e.steps += min(len(a.Text), len(b.Text)) / bytesPerNode
	order := cmp.Or(cmp.Compare(a.Kind, b.Kind), strings.Compare(a.Text, b.Text))
	if a.Kind == syntax.Number && b.Kind == syntax.Number {
		order = cmp.Compare(a.Number, b.Number)
		if math.IsNaN(a.Number) || math.IsNaN(b.Number) { // what is neither equal nor less is greater
			order = +1
		}
	}
	return truthAt(n, ast.Holds(operator, order))
}

// logical evaluates operands until one has the decisive truth.
func (e *expander) logical(operands []*syntax.Node, decisive bool) bool {
	for _, operand := range operands {
		if isTrue(e.evaluate(operand)) == decisive {
			return decisive
		}
	}
	return !decisive
}

// inspectLiteral evaluates len, @, head or tail of a list literal.
func (e *expander) inspectLiteral(n *syntax.Node, operands []*syntax.Node) *syntax.Node {
	if len(operands) != 1 && len(operands) != 2 {
		return nil
	}
	list := e.evaluate(operands[0])
	if !list.StartsWith(syntax.List) {
		return nil
	}
	var index []*syntax.Node
	if len(operands) == 2 {
		index = append(index, e.evaluate(operands[1]))
	}
	if part := e.inspect(n, list, index); part != nil {
		return e.evaluate(part)
	}
	return nil
}

// fail reports a fault in n, and returns a node to stand in for it.
func (e *expander) fail(n *syntax.Node, message string) *syntax.Node {
	if n.Kind != syntax.Bad {
		n.Errorf(e.report, Error, "%s", message)
	}
	return &syntax.Node{Kind: syntax.Bad, At: n.At, Origin: n.Origin}
}

func (e *expander) joinName(n *syntax.Node, parts []*syntax.Node) *syntax.Node {
	if len(parts) < 2 {
		return e.fail(n, "symcat takes a name and at least one more part")
	}
	stem := parts[0]
	if stem.StartsWith(syntax.Symcat) {
		stem = e.evaluate(stem)
	}
	if stem.Kind != syntax.Name {
		return e.fail(stem, "The first part of symcat must be a name")
	}
	e.spend(n, 1+len(stem.Text)/bytesPerNode)
	name := []byte(stem.Text)
	for _, written := range parts[1:] {
		switch part := e.evaluate(written); {
		case part.Kind == syntax.Number && math.Abs(part.Number) < 1<<63:
			name = strconv.AppendInt(name, int64(part.Number), 10)
		case part.Kind == syntax.Name || part.Kind == syntax.String:
			e.spend(n, len(part.Text)/bytesPerNode)
			name = append(name, part.Text...)
		case part.Kind == syntax.Bad:
			return part
		default:
			return e.fail(written, "A part of symcat must be a name, a string or a number that is known at compile time")
		}
	}
	e.spend(n, len(parts))
	return &syntax.Node{Kind: syntax.Name, Text: string(name), At: n.At, Origin: n.Origin}
}

func (e *expander) countParams(n *syntax.Node, operands []*syntax.Node) *syntax.Node {
	if len(operands) != 1 {
		return e.fail(n, "argcount takes the name of one function")
	}
	f := e.evaluate(operands[0])
	if f.StartsWith(syntax.Fun) && len(f.Items) > 1 && f.Items[1].Kind == syntax.Form {
		return numberAt(n, float64(len(f.Items[1].Items)))
	}
	if count, known := e.arities.Lookup(f.Text); known && f.Kind == syntax.Name {
		return numberAt(n, float64(count))
	}
	return e.fail(operands[0], "argcount needs a name that let, mut or set has already bound to a fun")
}
