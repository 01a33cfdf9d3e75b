package check

import (
	"cmp"
	"slices"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scope"
)

// A resolver makes the table of names. Scope is dynamic, so the text cannot settle
// what a name stands for. The table gives the likeliest binding: the latest in the
// functions around the use, or else the first in the program.
type resolver struct {
	*syntax.Recorder
	around scope.Table[*ast.Decl]
	first  map[string]*ast.Decl
	later  []*syntax.Node // the uses for which no function around has a binding
}

// resolve takes a program before its macros are expanded, and after.
func resolve(in *format.Input, written, expanded []*syntax.Node, recorder *syntax.Recorder) {
	r := &resolver{Recorder: recorder, first: map[string]*ast.Decl{}}
	r.macroParameters(written)
	r.expressions(expanded)
	for _, n := range r.later {
		d := r.first[n.Text]
		// In a valid program any other name is a plugin's, or in a global that was dropped.
		if d == nil && (isPredefined(in, n) || !in.Report.Failed()) {
			d = &ast.Decl{Name: n.Text, Kind: ast.Constant}
		}
		r.Use(n, d)
	}
}

func (r *resolver) macroParameters(nodes []*syntax.Node) {
	for _, n := range nodes {
		if d, found := r.around.Lookup(n.Text); found && (n.Kind == syntax.Name || n.Kind == syntax.Spread || n.Kind == syntax.Capture) {
			r.Use(n, d)
		}
		if n.Kind != syntax.Macro || len(n.Items) != 3 || n.Items[0].Is(syntax.If) {
			r.macroParameters(n.Items)
			continue
		}
		r.macroParameters(n.Items[:1])
		r.around.Open()
		for _, p := range n.Items[1].Items {
			if p.Kind == syntax.Name || p.Kind == syntax.Spread {
				r.around.Declare(p.Text, r.Declare(p, ast.Parameter))
			}
		}
		r.macroParameters(n.Items[2:])
		r.around.Close()
	}
}

func (r *resolver) expressions(nodes []*syntax.Node) {
	for _, n := range nodes {
		switch keyword := n.Keyword(); {
		case n.Kind == syntax.Name || n.Kind == syntax.Capture || n.Kind == syntax.Field:
			r.use(n)
			r.expressions(n.Items)
		case (keyword == syntax.Let || keyword == syntax.Mut) && len(n.Items) > 1 && n.Items[1].Kind == syntax.Name:
			r.binding(keyword, n.Items[1], n.Items[2:])
		case keyword == syntax.Fun && len(n.Items) > 1:
			r.function(Parameters(n.Items[1]), n.Items[2:])
		default:
			r.expressions(n.Items)
		}
	}
}

func (r *resolver) use(n *syntax.Node) {
	if d, found := r.around.Lookup(n.Text); found && n.Kind != syntax.Field {
		r.Use(n, d)
	} else {
		r.later = append(r.later, n)
	}
}

func (r *resolver) declare(name *syntax.Node, kind ast.DeclKind) {
	d := r.Declare(name, kind)
	if _, hidden := bytecode.BuiltinNamed(name.Text); !hidden {
		r.around.Declare(name.Text, d)
		r.first[name.Text] = cmp.Or(r.first[name.Text], d)
	}
}

func (r *resolver) binding(keyword string, name *syntax.Node, value []*syntax.Node) {
	if len(value) > 0 && value[0].Keyword() == syntax.Fun {
		r.declare(name, ast.Function) // it is bound by the time that its body runs
		r.expressions(value)
		return
	}
	r.expressions(value)
	if keyword == syntax.Let {
		r.declare(name, ast.Constant)
	} else {
		r.declare(name, ast.Variable)
	}
}

func (r *resolver) function(params, body []*syntax.Node) {
	r.around.Open()
	for _, p := range params {
		switch p.Kind {
		case syntax.Name:
			r.declare(p, ast.Parameter)
		case syntax.Capture:
			r.use(p)
		}
	}
	r.expressions(body)
	r.around.Close()
}

func isPredefined(in *format.Input, n *syntax.Node) bool {
	_, isBuiltin := bytecode.BuiltinNamed(n.Text)
	return isBuiltin || Instruction(n) != nil || slices.Contains(predefinedGlobals(in), n.Text)
}
