package compile

import (
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/source"
)

const (
	unknown     = bytecode.Unknown
	integer     = bytecode.Int
	boolean     = bytecode.Bool
	str         = bytecode.String
	intArray    = bytecode.IntArray
	stringArray = bytecode.StringArray
	// faulty is the type of what has been reported already. It suits every use.
	faulty = stringArray + 1
)

func isArray(t bytecode.Type) bool { return t == intArray || t == stringArray }

// A cell holds the type of a variable or of a function's result. An unknown
// type is fixed by the first use that needs one.
type cell struct {
	typ bytecode.Type
	// fixed is that use, if there was one.
	fixed source.Span
	// copied lists the cells whose values it took while both were unknown.
	copied []*cell
}

func (e *expr) currentType() bytecode.Type {
	if e.source != nil {
		return e.source.typ
	}
	return e.typ
}

// yield returns an expression whose value has the type in c.
func (c *cell) yield(kind exprKind, at source.Span) *expr {
	e := &expr{kind: kind, typ: c.typ, at: at}
	if c.typ == unknown {
		e.source = c
	}
	return e
}

// settle returns the type of e, first making it t if it is unknown.
func settle(e *expr, t bytecode.Type) bytecode.Type {
	if e.currentType() == unknown {
		e.source.typ, e.source.fixed = t, e.at
	}
	e.typ = e.currentType()
	return e.typ
}

// need requires e to have type t. It returns the diagnostic, if there is one.
func (c *checker) need(e *expr, t bytecode.Type, role string) *source.Diagnostic {
	if got := settle(e, t); got == t || got == faulty || t == faulty {
		return nil
	}
	return c.mismatch(e, t.String(), role)
}

func (c *checker) mismatch(e *expr, wanted, role string) *source.Diagnostic {
	d := c.report.Errorf(e.at, source.TypeMismatch, "Expected %s for %s, found %s", wanted, role, e.currentType())
	if e.kind == read {
		e.variable.explain(d, e.variable.name)
	}
	return d
}

// explain adds to d the use from which the type in c was inferred.
func (c *cell) explain(d *source.Diagnostic, name string) {
	if d != nil && c.fixed.File != nil {
		d.WithNote(c.fixed, "this made %s %s", name, c.typ)
	}
}

// flow checks that e may be put in a variable or result, whose type it may fix.
func (c *checker) flow(e *expr, to *cell, role, name string) {
	switch t := e.currentType(); {
	case to.typ == unknown && t == unknown:
		to.copied = append(to.copied, e.source)
	case to.typ == unknown:
		to.typ, to.fixed = t, e.at
	case t != to.typ:
		to.explain(c.need(e, to.typ, role+name), name)
	}
}

// needArray requires e to be an array, and returns the type of its elements.
func (c *checker) needArray(e *expr) bytecode.Type {
	switch t := settle(e, intArray); t {
	case intArray:
		return integer
	case stringArray:
		return str
	case faulty:
	default:
		d := c.report.Errorf(e.at, source.NotAnArray, "Expected an array, found %s", t)
		if e.kind == read {
			e.variable.explain(d, e.variable.name)
		}
	}
	return faulty
}

// needTruth requires e to be fit for a condition.
func (c *checker) needTruth(e *expr) *expr {
	if t := settle(e, integer); t != integer && t != boolean && t != faulty {
		c.mismatch(e, "bool or int", "a condition")
	}
	return e
}

// An argument is a string or array that was passed to a parameter.
type argument struct {
	value *expr
	param *variable
}

// checkCopies refuses an address that would come out as an int. A copy of an
// unknown parameter is typed apart from it, so nothing else would notice.
func (c *checker) checkCopies() {
	intCopy := map[*cell]*cell{}
	var work []*cell
	for _, cl := range c.cells {
		if cl.typ == integer && len(cl.copied) > 0 {
			intCopy[cl], work = cl, append(work, cl)
		}
	}
	for ; len(work) > 0; work = work[1:] {
		for _, original := range work[0].copied {
			if intCopy[original] == nil {
				intCopy[original], work = intCopy[work[0]], append(work, original)
			}
		}
	}
	for _, arg := range c.addresses {
		if copied := intCopy[&arg.param.cell]; copied != nil {
			d := c.report.Errorf(arg.value.at, source.TypeMismatch, "Expected int for parameter %s, found %s", arg.param.name, arg.value.currentType()).
				WithHint("%s is copied before its type is known, and the copy is an int", arg.param.name)
			copied.explain(d, "the copy")
		}
	}
}
