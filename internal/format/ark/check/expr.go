package check

import (
	"path"
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
)

// A checker makes sure that each form has its proper shape, and that each name
// is bound somewhere. Scope is dynamic, so it cannot ask for more than that.
type checker struct {
	report  *source.Report
	bound   seq.Overlay[string, bool]
	plugins map[string]bool
	// unresolved holds the uses of names that had no binding yet.
	unresolved []*syntax.Node
	// interactive says that a later entry may bind the names that a function uses.
	interactive bool
}

// predefinedGlobals returns the names that are bound before a program starts.
func predefinedGlobals(in *format.Input) []string {
	hosts := seq.Map(in.Hosts, func(host *exchange.Function) string { return host.Name })
	return append(hosts, bytecode.ArgsSymbol, bytecode.PlatformSymbol)
}

func checkForms(in *format.Input, context Context, forms []*syntax.Node) {
	c := &checker{report: in.Report, bound: context.bound, plugins: map[string]bool{}, interactive: context.Interactive}
	for _, name := range predefinedGlobals(in) {
		c.bound.Set(name, true)
	}
	c.expressions(forms)
	for _, n := range c.unresolved {
		if plugin, _, _ := strings.Cut(n.Text, ":"); !c.bound.Get(n.Text) && !c.plugins[plugin] && !c.plugins[n.Text] {
			c.reportUnknown(n)
		}
	}
}

func (c *checker) errorf(n *syntax.Node, format string, args ...any) *source.Diagnostic {
	return n.Errorf(c.report, source.SyntaxError, format, args...)
}

func (c *checker) expressions(nodes []*syntax.Node) {
	for _, n := range nodes {
		c.expression(n)
	}
}

func (c *checker) expression(n *syntax.Node) {
	c.report.Cancel.Check()
	switch n.Kind {
	case syntax.Name:
		if bytecode.Operator(n.Text) != nil {
			n.ReportMisplacedOperator(c.report)
		} else if _, isBuiltin := bytecode.BuiltinNamed(n.Text); !isBuiltin {
			c.use(n)
		}
	case syntax.Keyword:
		c.errorf(n, "The keyword %s can only come straight after '('", n.Text)
	case syntax.Capture:
		c.errorf(n, "A capture can only be in the parameter list of a fun")
	case syntax.Spread:
		c.errorf(n, "A spread must name a parameter of the macro that it is in")
	case syntax.Field:
		c.expression(n.Items[0])
		c.use(n)
	case syntax.Form:
		if n.Keyword() != "" {
			c.special(n, n.Items[1:])
		} else if len(n.Items) > 0 {
			c.application(n, n.Items[0], n.Items[1:])
		}
	}
}

func (c *checker) use(n *syntax.Node) {
	if !c.bound.Get(n.Text) {
		c.unresolved = append(c.unresolved, n)
	}
}

// A grammar is what must follow a keyword.
type grammar struct {
	least, most int
	usage       string
}

var specialForms = map[string]grammar{
	syntax.If:     {2, 3, "(if condition then) or (if condition then else)"},
	syntax.While:  {2, 2, "(while condition body)"},
	syntax.Let:    {2, 2, "(let name value)"},
	syntax.Mut:    {2, 2, "(mut name value)"},
	syntax.Set:    {2, 2, "(set name value)"},
	syntax.Del:    {1, 1, "(del name)"},
	syntax.Fun:    {2, 2, "(fun (parameters) body)"},
	syntax.Quote:  {1, 1, "(quote expression)"},
	syntax.Import: {1, 1, `(import "file.ark")`},
}

func (c *checker) special(n *syntax.Node, parts []*syntax.Node) {
	keyword := n.Keyword()
	if s, fixed := specialForms[keyword]; fixed && (len(parts) < s.least || len(parts) > s.most) {
		d := c.errorf(n, "Expected %s, but this has %s after the keyword", s.usage, source.Count(len(parts), "part"))
		if len(parts) > s.most && s.most > 1 {
			d.WithHint("to put several forms in one place, enclose them in { }")
		}
		if len(parts) == 0 {
			return
		}
	}
	switch keyword {
	case syntax.Let, syntax.Mut, syntax.Set, syntax.Del:
		c.target(keyword, parts[0])
		c.expressions(parts[1:])
	case syntax.Fun:
		outer := len(c.unresolved)
		c.parameters(parts[0])
		c.expressions(parts[1:])
		if c.interactive {
			c.unresolved = c.unresolved[:outer]
		}
	case syntax.Import:
		c.plugin(n, parts[0])
	default:
		c.expressions(parts)
	}
}

func (c *checker) target(keyword string, name *syntax.Node) {
	switch {
	case name.Kind == syntax.Field:
		c.errorf(name, "A field cannot be changed from outside its closure").WithHint("give the closure a method that sets it")
	case name.Kind != syntax.Name:
		c.errorf(name, "Expected a name after %s", keyword)
	case keyword == syntax.Let || keyword == syntax.Mut:
		c.bound.Set(name.Text, true)
	default:
		c.use(name)
	}
}

// Parameters returns the items of a parameter list, which a macro may have
// given as a block.
func Parameters(list *syntax.Node) []*syntax.Node {
	if list.Origin != nil && list.Keyword() == syntax.Begin {
		return list.Items[1:]
	}
	return list.Items
}

func (c *checker) parameters(list *syntax.Node) {
	if list.Kind != syntax.Form {
		c.errorf(list, "Expected a list of parameters in brackets")
		return
	}
	for _, p := range Parameters(list) {
		switch {
		case p.Kind == syntax.Name:
			c.bound.Set(p.Text, true)
		case p.Kind != syntax.Capture:
			c.errorf(p, "Expected the name of a parameter, or & and a name to capture")
		case !c.bound.Get(p.Text):
			p.Errorf(c.report, source.UnknownVariable, "Cannot capture %s: nothing before this point binds it", p.Text).Suggest(p.Text, c.knownNames)
			c.bound.Set(p.Text, true)
		}
	}
}

// plugin checks an import that is still there, and so is not of a source file.
func (c *checker) plugin(n, name *syntax.Node) {
	switch {
	case name.Kind != syntax.String:
		c.errorf(name, "Expected the name of a file, as a string")
	case importsSource(n):
		n.Errorf(c.report, source.ImportError, "Imports are carried out before macros, so a macro cannot choose the file")
	default:
		file := path.Base(name.Text)
		c.plugins[strings.TrimSuffix(file, path.Ext(file))] = true
	}
}

// chaining lists the instructions whose forms take any number of operands from two up.
var chaining = []*isa.Op{
	bytecode.Add, bytecode.Sub, bytecode.Mul, bytecode.Div, bytecode.Mod, bytecode.And, bytecode.Or, bytecode.Append, bytecode.Concat,
}

// Instruction returns the instruction that the head of a form stands for, or
// nil if the form is a call.
func Instruction(head *syntax.Node) *isa.Op {
	if head.Kind != syntax.Name {
		return nil
	}
	switch head.Text { // these have an instruction, and yet are not operators
	case syntax.List:
		return bytecode.List
	case "append":
		return bytecode.Append
	case "concat":
		return bytecode.Concat
	}
	return bytecode.Operator(head.Text)
}

func (c *checker) application(n, head *syntax.Node, operands []*syntax.Node) {
	switch op := Instruction(head); {
	case head.Kind == syntax.Number || head.Kind == syntax.String:
		c.errorf(head, "A number or a string cannot be called").WithHint("the function or operator comes first, and a list is written [a b]")
	case op == nil:
		c.expression(head)
	case op == bytecode.List:
	case slices.Contains(chaining, op):
		if len(operands) < 2 {
			d := c.errorf(n, "%s takes at least 2 operands, but is given %d", head.Text, len(operands))
			if op == bytecode.Sub {
				d.WithHint("to negate x, write (- 0 x)")
			}
		}
	case len(operands) != op.Pops:
		c.errorf(n, "%s takes exactly %s, but is given %d", head.Text, source.Count(op.Pops, "operand"), len(operands))
	}
	c.expressions(operands)
}
