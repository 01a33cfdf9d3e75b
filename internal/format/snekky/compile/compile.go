// Package compile checks Snekky source and translates it to bytecode.
//
// It is one walk over the tree, and its code and constants are those that the
// original compiler makes, byte for byte, wherever that one is right. Nothing
// is folded here: files from either compiler reach the optimiser in one shape.
// Each declaration and hidden temporary takes the next slot of the program.
package compile

import (
	"cmp"
	"path"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scope"
)

// ReservedName is the kind of the warning about a name with a dollar sign.
const ReservedName source.Kind = "RESERVED_NAME"

// maxRepeated bounds the nodes that are compiled more than once, by a second
// import of a file or as the target of a compound assignment. Both can nest, and
// so make code grow exponentially.
const maxRepeated = 2_000_000

type compiler struct {
	in        *format.Input
	dialect   *bytecode.Dialect
	code      *isa.Emitter
	constants isa.Pool[bytecode.Constant]
	files     []bytecode.FileRange
	variables []bytecode.Variable

	names     *scope.Table[variable]
	slots     int
	declaring []*syntax.Name // the names whose initialisers are being compiled
	function  functionState

	imports   map[string]*imported // by the path as written
	parsed    map[string]*imported // by identity
	depth     int                  // of the walk
	repeating int                  // how many of the constructs around are being compiled again
	repeated  int
	// incomplete says that an import was left out, and abandoned that all further ones are.
	incomplete, abandoned bool
}

// A variable is what a name stands for.
type variable struct {
	slot    int
	mutable bool
	at      source.Span
}

// A functionState is what break, continue and return need to know.
type functionState struct {
	inside bool
	loop   *loop
}

type loop struct{ next, end isa.Label }

// Compile translates a program. The result counts only if no error is reported.
func Compile(in *format.Input) *bytecode.Module {
	c := newCompiler(in)
	c.file(in.File, syntax.Parse(in.File, in.Report))
	return c.module()
}

func newCompiler(in *format.Input) *compiler {
	const bytesPerInstruction, mostReserved = 3, 1 << 21
	dialect := bytecode.Snek
	if in.Dialect == bytecode.Headerless.Name {
		dialect = bytecode.Threaded
	}
	code := isa.NewEmitter(dialect.Set)
	code.Grow(min(len(in.File.Text)/bytesPerInstruction, mostReserved))
	return &compiler{in: in, dialect: dialect, code: code, names: new(scope.Table[variable]), imports: map[string]*imported{}, parsed: map[string]*imported{}}
}

func (c *compiler) module() *bytecode.Module {
	globals := map[string]int{}
	for name := range c.names.Names() {
		v, _ := c.names.Lookup(name)
		globals[name] = v.slot
	}
	return &bytecode.Module{Globals: globals, Dialect: c.dialect, Compressed: true, Compiled: true, Files: c.files, Variables: c.variables,
		Constants: c.constants.Values, Code: c.code.Finish()}
}

func (c *compiler) file(f *source.File, stmts []syntax.Stmt) {
	start := c.code.Offset()
	c.statements(stmts)
	c.files = append(c.files, bytecode.FileRange{Start: start, End: c.code.Offset(), Name: path.Clean(f.Name)})
}

// again runs compile on nodes that have been compiled before, within maxRepeated.
func (c *compiler) again(at source.Span, compile func()) {
	if c.abandoned {
		return
	}
	if limit := min(maxRepeated, cmp.Or(c.in.MaxGrowth, maxRepeated)); c.repeated > limit {
		c.abandoned = true
		c.in.Report.Errorf(at, source.LimitExceeded,
			"Repeated imports and nested compound assignments expand past the limit of %d nodes", limit)
		return
	}
	c.repeating++
	c.repeated++
	compile()
	c.repeating--
}

// enter notes that the walk goes down to a node.
func (c *compiler) enter() {
	c.depth++
	if c.repeating > 0 {
		c.repeated++
	}
}

func (c *compiler) emit(at source.Span, opcode bytecode.Opcode, operand int) {
	c.code.At = at
	c.code.Emit(c.dialect.Op(opcode), operand)
}

func (c *compiler) jump(at source.Span, opcode bytecode.Opcode, to isa.Label) {
	c.code.At = at
	c.code.EmitTo(c.dialect.Op(opcode), to)
}

func (c *compiler) push(at source.Span, constant bytecode.Constant) {
	c.emit(at, bytecode.PushConstant, c.constants.Index(constant))
}

// callMember calls a member of the value on top, with the values under that.
func (c *compiler) callMember(at source.Span, name string, args int) {
	c.push(at, bytecode.StringConstant(name))
	c.emit(at, bytecode.LoadIndex, 0)
	c.emit(at, bytecode.Call, args)
}

func (c *compiler) callBuiltin(at source.Span, namespace, name string, args int) {
	c.emit(at, bytecode.LoadBuiltIn, slices.Index(c.dialect.Namespaces, namespace))
	c.callMember(at, name, args)
}
