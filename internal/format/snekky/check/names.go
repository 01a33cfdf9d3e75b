package check

import (
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// ReservedName is the kind of the warning about a name with a dollar sign.
const ReservedName source.Kind = "RESERVED_NAME"

// Dialect returns the dialect that source is compiled to, whose namespaces it may use.
func Dialect(in *format.Input) *bytecode.Dialect {
	if in.Dialect == bytecode.Headerless.Name {
		return bytecode.Threaded
	}
	return bytecode.Snek
}

// builtins returns what a name stands for if no variable has it.
func builtins(in *format.Input) map[string]*ast.Decl {
	all := map[string]*ast.Decl{}
	for _, host := range in.Hosts {
		all[host.Name] = &ast.Decl{Name: host.Name, Kind: ast.Function}
	}
	for _, name := range Dialect(in).Namespaces {
		all[name] = &ast.Decl{Name: name, Kind: ast.Constant}
	}
	return all
}

// declare makes the variables of a pattern, which can be used after the given text.
func (c *checker) declare(p *syntax.Pattern, kind ast.DeclKind, after source.Span) {
	if kind == ast.Variable && !p.Mutable {
		kind = ast.Constant
	}
	for _, name := range p.Names {
		v := c.variables.New()
		v.Decl, v.mutable = name.Decl(kind, nil), p.Mutable
		c.record(name, v)
		if earlier, clash := c.scopes.Declare(v, after); clash {
			d := c.report.Errorf(v.At, source.RedeclaredVariable, "%s is already declared in this scope", v.Name)
			if earlier.At == v.At {
				d.WithHint("its file is imported twice, and each import compiles it in place")
			} else {
				d.WithNote(earlier.At, "first declared here")
			}
		}
		if v.Scope.Start == v.Scope.End { // the scope is an importer's, and goes on beyond this file
			v.Scope = v.Scope.To(c.unit.Tree.At)
		}
		if strings.Contains(v.Name, "$") && c.repeating == 0 {
			c.report.Warnf(v.At, ReservedName, "Names with $ are meant for generated code")
		}
	}
}

func (c *checker) record(name *ast.Name, v *Variable) {
	if c.unit.Variables != nil {
		c.unit.Variables[name.ID()] = v
	}
}

// resolve returns the variable or else the builtin that a name stands for, if either.
func (c *checker) resolve(name *ast.Name) (v *Variable, builtin *ast.Decl) {
	v, found := c.scopes.Lookup(name.Text())
	if found {
		c.record(name, v)
		c.names.Use(name.At, &v.Decl)
		return v, nil
	}
	builtin = c.builtins[name.Text()]
	c.names.Use(name.At, builtin)
	return nil, builtin
}

func (c *checker) use(name *ast.Name) {
	if v, builtin := c.resolve(name); v == nil && builtin == nil {
		c.reportUnknown(name)
	}
}

func (c *checker) assignTo(name *ast.Name) {
	switch v, builtin := c.resolve(name); {
	case v != nil && !v.mutable:
		c.report.Errorf(name.At, source.InvalidAssignment, "%s is immutable", v.Name).WithNote(v.At, "declared here").WithHint("declare it with mut")
	case builtin != nil && builtin.Kind == ast.Constant:
		c.report.Errorf(name.At, source.InvalidAssignment, "%s is a namespace, not a variable", builtin.Name)
	case v == nil:
		c.reportUnknown(name)
	}
}

func (c *checker) reportUnknown(name *ast.Name) {
	if c.incomplete || c.abandoned || c.muted() || c.report.Full() {
		return
	}
	text := name.Text()
	d := c.report.Errorf(name.At, source.UnknownVariable, "Unknown variable: %s", text)
	switch {
	case slices.ContainsFunc(c.declaring, func(n *ast.Name) bool { return n.Text() == text }):
		d.WithHint("a name is declared after its value; for recursion write mut %[1]s = null; %[1]s = func...;", text)
	case text == "this":
		d.WithHint("there is no this: keep the object in a variable, and let its functions use that")
	case text == "Thread":
		d.WithHint("only the headerless dialect has Thread: use EventLoop, or whelk build --dialect headerless")
	default:
		d.Suggest(text, slices.Values(slices.AppendSeq(slices.Clone(Dialect(c.in).Namespaces), c.scopes.Names())))
	}
}
