// Package compile translates Snekky source to bytecode.
//
// Its code and constants are those that the original compiler makes, byte for
// byte, wherever that one is right. Nothing is folded here: files from either
// compiler reach the optimiser in one shape. Each declaration and hidden
// temporary takes the next slot of the program.
package compile

import (
	"path"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/check"
	"github.com/whelkvm/whelk/internal/format/snekky/syntax"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

type compiler struct {
	cancel    cancel.Token
	dialect   *bytecode.Dialect
	code      *isa.Emitter
	constants seq.Pool[bytecode.Constant]
	files     []bytecode.FileRange
	variables []bytecode.Variable
	slots     int

	unit *check.Unit
	loop loop // the innermost
}

type loop struct{ next, end isa.Label }

// Compile translates a program. It returns nil if it reports an error.
func Compile(in *format.Input) *bytecode.Module { return new(Session).compile(in, false) }

// A Session compiles what is typed at a prompt, each entry to a module of its
// own. An entry sees the names of those before it, and may declare them anew.
type Session struct {
	scopes *check.Scopes
	// Slots is how many slots the entries so far have taken.
	Slots int
}

// Assignable returns the slots of the last entry that later ones may assign to.
func (s *Session) Assignable() map[int]bool {
	slots := map[int]bool{}
	for _, v := range s.scopes.Innermost {
		slots[v.Slot] = v.Kind != ast.Constant
	}
	return slots
}

// Compile translates an entry. One with an error gives nil, and leaves no trace.
func (s *Session) Compile(in *format.Input) *bytecode.Module { return s.compile(in, true) }

func (s *Session) compile(in *format.Input, interactive bool) *bytecode.Module {
	tree := syntax.Parse(in.File, in.Report, interactive)
	if s.scopes == nil {
		s.scopes = ast.NewScopes[*check.Variable](tree, nil)
	}
	s.scopes.Open(tree)
	unit := check.File(in, tree, s.scopes, nil)
	if in.Report.Failed() {
		s.scopes.Close()
		return nil
	}
	dialect := check.Dialect(in)
	c := &compiler{cancel: in.Report.Cancel, dialect: dialect, code: isa.NewEmitter(dialect.Set), slots: s.Slots}
	c.code.Grow(tree.Exprs + min(tree.Exprs/2, 5*tree.Blocks+64)) // an instruction for each, and some for jumps and loops
	c.file(unit)
	s.Slots = c.slots

	globals := map[string]int{}
	for name, v := range s.scopes.Innermost {
		globals[name] = v.Slot
	}
	return &bytecode.Module{Globals: globals, Dialect: dialect, Compressed: true, Compiled: true, Files: c.files, Variables: c.variables,
		Constants: c.constants.Values, Code: c.code.Finish()}
}

func (c *compiler) file(unit *check.Unit) {
	outer, start := c.unit, c.code.Offset()
	c.unit = unit
	c.statements(unit.Tree.Stmts)
	c.unit = outer
	c.files = append(c.files, bytecode.FileRange{Start: start, End: c.code.Offset(), Name: path.Clean(unit.Tree.At.File.Name)})
}

func (c *compiler) emit(at source.Span, opcode bytecode.Opcode, operand int) {
	c.code.EmitAt(at, c.dialect.Op(opcode), operand)
}

func (c *compiler) jump(at source.Span, opcode bytecode.Opcode, to isa.Label) {
	c.code.JumpAt(at, c.dialect.Op(opcode), to)
}

func (c *compiler) push(at source.Span, constant bytecode.Constant) {
	c.emit(at, bytecode.PushConstant, c.constants.Index(constant))
}

// index replaces the value on top by what it has under a key.
func (c *compiler) index(at source.Span, key bytecode.Constant) {
	c.push(at, key)
	c.emit(at, bytecode.LoadIndex, 0)
}

// callMember calls a member of the value on top, with the values under that.
func (c *compiler) callMember(at source.Span, name string, args int) {
	c.index(at, bytecode.StringConstant(name))
	c.emit(at, bytecode.Call, args)
}

func (c *compiler) namespace(at source.Span, name string) {
	c.emit(at, bytecode.LoadBuiltIn, slices.Index(c.dialect.Namespaces, name))
}
