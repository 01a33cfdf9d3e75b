// Package check resolves the names and the imports of a Snekky program, and finds
// every error that parsing does not. It emits nothing, and works on a faulty tree.
//
// An import stands for the text of its file, in the scope where it is written. So
// a file is parsed once, but checked once for each import, and its names may mean
// something else each time.
package check

import (
	"cmp"
	"math"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/snekky/syntax"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// maxRepeated bounds the nodes that are compiled more than once, by a second
// import of a file or as the target of a compound assignment. Both can nest, and
// so make code grow exponentially.
const maxRepeated = 2_000_000

// A Unit is what is known of a tree where it is included: as the main file, or by
// one import. It is complete only if there was no error.
type Unit struct {
	Tree *ast.File
	// Variables is indexed by the ID of a name. It has nil for a namespace or a host function.
	Variables []*Variable
	Imports   map[*syntax.Import]*Unit
}

// A Variable is what a declaration makes.
type Variable struct {
	ast.Decl
	// Slot is for the compiler to fill in.
	Slot    int
	mutable bool
}

// Scopes holds the variables that are visible.
type Scopes = ast.Scopes[*Variable]

type checker struct {
	in        *format.Input
	report    *source.Report // in.Report, but for the pieces of a faulty statement
	names     *ast.Names
	scopes    *Scopes
	builtins  map[string]*ast.Decl
	unit      *Unit
	variables seq.Slab[Variable]
	importer

	inFunction, inLoop bool
	declaring          []*ast.Name // the names whose initialisers are being checked

	depth     int // of the walk
	repeating int // how many of the constructs around are being checked again
	repeated  int
	// abandoned says that a limit has been reached, so no more is imported or repeated.
	abandoned bool
}

// File checks a tree in the innermost of some scopes, where its declarations stay,
// and fills in the table of names that the scopes were made with.
func File(in *format.Input, tree *ast.File, scopes *Scopes, names *ast.Names) *Unit {
	c := &checker{in: in, report: in.Report, names: names, scopes: scopes, builtins: builtins(in),
		importer: importer{byPath: map[string]*imported{}, byIdentity: map[string]*imported{}}}
	return c.include(tree)
}

func (c *checker) include(tree *ast.File) *Unit {
	outer, unit := c.unit, &Unit{Tree: tree}
	if !c.in.Report.Failed() { // or the IDs may far outnumber the nodes that count towards maxRepeated
		unit.Variables = make([]*Variable, tree.Exprs)
	}
	c.unit = unit
	c.statements(tree.Stmts)
	c.unit = outer
	return unit
}

// mute runs check for the sake of the names that it meets. It drops its errors,
// which a fault that has been reported makes doubtful.
func (c *checker) mute(check func()) {
	report := c.report
	c.report = new(source.Report)
	check()
	c.report = report
}

func (c *checker) muted() bool { return c.report != c.in.Report }

// again runs check on nodes that have been checked before, within maxRepeated.
func (c *checker) again(at source.Span, check func()) {
	switch limit := min(maxRepeated, cmp.Or(c.in.MaxGrowth, maxRepeated)); {
	case c.abandoned || c.muted():
	case c.repeated > limit:
		c.abandoned = true
		c.report.Errorf(at, source.LimitExceeded, "Repeated imports and nested compound assignments expand past the limit of %d nodes", limit)
	default:
		c.repeating++
		c.repeated++
		check()
		c.repeating--
	}
}

func (c *checker) statements(list []ast.Stmt) {
	for _, s := range list {
		c.node(s)
	}
}

// node checks a statement or an expression, or nothing if n is nil.
func (c *checker) node(n ast.Node) {
	c.in.Report.Cancel.Check()
	c.depth++
	if c.repeating > 0 {
		c.repeated++
	}
	switch n := n.(type) {
	case *syntax.Let:
		c.let(n)
	case *ast.Assign:
		c.assign(n)
	case *syntax.Discard:
		c.node(n.X)
	case *ast.Loop:
		c.node(n.Cond)
		c.body(n.Body.(*ast.Block), c.inFunction, true)
	case *syntax.For:
		c.forLoop(n)
	case *ast.Return:
		if !c.inFunction {
			c.report.Errorf(ast.Keyword(n), source.SemanticError, "return is outside any function").WithHint("Sys.exit(0) ends the program")
		}
		c.node(n.Value)
	case *ast.Break, *syntax.Continue:
		c.requireLoop(ast.Keyword(n))
	case *syntax.Import:
		c.importFile(n)
	case *syntax.Faulty:
		if n.Let != nil {
			c.let(n.Let)
		}
		c.mute(func() { c.statements(n.Pieces) })
	case ast.Expr:
		c.expr(n)
	}
	c.depth--
}

func (c *checker) let(s *syntax.Let) {
	outer := len(c.declaring)
	c.declaring = append(c.declaring, s.Pattern.Names...)
	c.node(s.Value)
	c.declaring = c.declaring[:outer]
	c.declare(s.Pattern, ast.Variable, s.At)
}

func (c *checker) assign(s *ast.Assign) {
	switch target := ast.Unparen(s.Target).(type) {
	case *ast.Name:
		c.assignTo(target)
	case *ast.Index, *ast.Member:
		errors := c.report.Errors()
		c.expr(target)
		if s.Op != "" && c.report.Errors() == errors {
			c.again(s.OpAt, func() { c.unrecorded(target) })
		}
	default:
		c.report.Errorf(syntax.Focus(target), source.InvalidAssignment, "Only a variable, an element or a member can be assigned")
		c.mute(func() { c.expr(target) })
	}
	c.node(s.Value)
}

// unrecorded checks x, whose names are in the table already.
func (c *checker) unrecorded(x ast.Expr) {
	if c.names != nil {
		defer func(before ast.Names) { *c.names = before }(*c.names)
	}
	c.node(x)
}

func (c *checker) forLoop(s *syntax.For) {
	c.node(s.Subject)
	c.scopes.Open(s)
	if s.Pattern != nil {
		c.declare(s.Pattern, ast.Variable, cmp.Or[ast.Node](s.Subject, s.Pattern).Span())
	}
	c.body(s.Body, c.inFunction, true)
	c.scopes.Close()
}

func (c *checker) function(f *syntax.Func) {
	if len(f.Params) > math.MaxInt16 {
		c.report.Errorf(ast.Keyword(f), source.LimitExceeded, "More parameters than the limit of %d", math.MaxInt16)
	}
	c.scopes.Open(f)
	for _, p := range f.Params {
		c.declare(p, ast.Parameter, p.At)
	}
	c.body(f.Body, true, false)
	c.scopes.Close()
}

// body checks the block of a loop or a function, which a faulty one may lack.
func (c *checker) body(b *ast.Block, inFunction, inLoop bool) {
	outerFunction, outerLoop := c.inFunction, c.inLoop
	c.inFunction, c.inLoop = inFunction, inLoop
	if b != nil {
		c.node(b)
	}
	c.inFunction, c.inLoop = outerFunction, outerLoop
}

func (c *checker) requireLoop(keyword source.Span) {
	if !c.inLoop {
		d := c.report.Errorf(keyword, source.SemanticError, "%s is outside any loop", keyword.Text())
		if c.inFunction {
			d.WithHint("only the loops of its own function count")
		}
	}
}

func (c *checker) expr(x ast.Expr) {
	switch x := ast.Unparen(x).(type) {
	case *ast.Name:
		c.use(x)
	case *syntax.Func:
		c.function(x)
	case *ast.Block:
		c.scopes.Open(x)
		c.statements(x.Stmts)
		c.scopes.Close()
	case *syntax.Conditional:
		c.node(x.Subject)
		for _, arm := range x.Arms {
			c.node(arm.Cond)
			c.node(arm.Body)
		}
		c.node(x.Else)
	default:
		syntax.Operands(x, c.node)
	}
}
