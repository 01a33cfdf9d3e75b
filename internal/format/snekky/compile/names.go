package compile

import (
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/syntax"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/source"
)

// hide pops a value into a new slot that no name stands for, and returns that.
func (c *compiler) hide(at source.Span) int {
	c.emit(at, bytecode.Store, c.slots)
	c.slots++
	return c.slots - 1
}

// bind pops a value, whose code began at start, into the names of a pattern.
func (c *compiler) bind(p *syntax.Pattern, start int) {
	if p.Shape == syntax.Whole {
		c.declare(p.Names[0], p.Mutable, start)
		return
	}
	whole := c.hide(p.Span)
	for i, name := range p.Names {
		start, key := c.code.Offset(), bytecode.StringConstant(name.Text)
		if p.Shape == syntax.Elements {
			key = bytecode.NumberConstant(float64(i))
		}
		c.emit(name.Span, bytecode.Load, whole)
		c.push(name.Span, key)
		c.emit(name.Span, bytecode.LoadIndex, 0)
		c.declare(name, p.Mutable, start)
	}
}

func (c *compiler) declare(name *syntax.Name, mutable bool, start int) {
	v := variable{slot: c.slots, mutable: mutable, at: name.Span}
	c.slots++
	if earlier, clash := c.names.Declare(name.Text, v); clash {
		d := c.in.Report.Errorf(name.Span, source.RedeclaredVariable, "%s is already declared in this scope", name.Text)
		if earlier.at == name.Span {
			d.WithHint("its file is imported twice, and each import compiles it in place")
		} else {
			d.WithNote(earlier.at, "first declared here")
		}
	}
	if strings.Contains(name.Text, "$") && c.repeating == 0 {
		c.in.Report.Warnf(name.Span, ReservedName, "Names with $ are meant for generated code")
	}
	c.store(name, v, start)
}

func (c *compiler) store(name *syntax.Name, v variable, start int) {
	c.emit(name.Span, bytecode.Store, v.slot)
	c.variables = append(c.variables, bytecode.Variable{Slot: v.slot, Start: start, End: c.code.Offset(), Name: name.Text})
}

func (c *compiler) load(name *syntax.Name) {
	if v, found := c.names.Lookup(name.Text); found {
		c.emit(name.Span, bytecode.Load, v.slot)
	} else if namespace := slices.Index(c.dialect.Namespaces, name.Text); namespace >= 0 {
		c.emit(name.Span, bytecode.LoadBuiltIn, namespace)
	} else if slices.ContainsFunc(c.in.Hosts, func(f *exchange.Function) bool { return f.Name == name.Text }) {
		c.emit(name.Span, bytecode.LoadBuiltIn, slices.Index(c.dialect.Namespaces, "Sys"))
		c.push(name.Span, bytecode.StringConstant(bytecode.HostMember(name.Text)))
		c.emit(name.Span, bytecode.LoadIndex, 0)
	} else {
		c.undefined(name)
	}
}

// assignable returns the variable that name stands for, if it may be assigned.
func (c *compiler) assignable(name *syntax.Name) (variable, bool) {
	v, found := c.names.Lookup(name.Text)
	switch {
	case found && !v.mutable:
		c.in.Report.Errorf(name.Span, source.InvalidAssignment, "%s is immutable", name.Text).
			WithNote(v.at, "declared here").WithHint("declare it with mut")
	case !found && slices.Contains(c.dialect.Namespaces, name.Text):
		c.in.Report.Errorf(name.Span, source.InvalidAssignment, "%s is a namespace, not a variable", name.Text)
	case !found:
		c.undefined(name)
	}
	return v, v.mutable
}

func (c *compiler) undefined(name *syntax.Name) {
	if c.incomplete || c.abandoned || c.in.Report.Full() {
		return
	}
	d := c.in.Report.Errorf(name.Span, source.UnknownVariable, "Unknown variable: %s", name.Text)
	switch {
	case slices.ContainsFunc(c.declaring, func(n *syntax.Name) bool { return n.Text == name.Text }):
		d.WithHint("a name is declared after its value; for recursion write mut %[1]s = null; %[1]s = func...;", name.Text)
	case name.Text == "this":
		d.WithHint("there is no this: keep the object in a variable, and let its functions use that")
	case name.Text == "Thread":
		d.WithHint("only the headerless dialect has Thread: use EventLoop, or whelk build --dialect headerless")
	default:
		d.Suggest(name.Text, slices.Values(slices.AppendSeq(slices.Clone(c.dialect.Namespaces), c.names.Names())))
	}
}
