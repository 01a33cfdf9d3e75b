package compile

import (
	"math"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/source"
)

const wordSize = 4

// A program is checked source, with its names and overloading resolved.
type program struct {
	functions []*routine
	top       *routine
	// size is an estimate of the number of instructions in its code.
	size int
}

// A routine is a function or the top-level statements.
type routine struct {
	name   string
	at     source.Span
	params []*variable
	locals []*variable // at the top level, the globals
	result cell
	body   []*stmt

	// looped lists the variables that its loops use, and measured those whose
	// length they use.
	looped, measured isa.Pool[*variable]
}

// passesLength reports whether a word with its length follows parameter i. So
// it is a value that an optimiser can follow, and not a load that it must repeat.
func (r *routine) passesLength(i int) bool {
	return r.params[i].sized && 2*len(r.params) <= math.MaxUint8
}

// A variable is a parameter, a local or a global.
type variable struct {
	cell
	name     string
	at       source.Span
	global   bool
	readOnly bool

	assignments int // its declaration included
	// shared says that a function uses this global, and volatile that one assigns it.
	shared, volatile bool
	// sized says that the code needs its length. If it is a parameter, callers pass that too.
	sized bool
	// settled is the value of a variable that is assigned once, before any use.
	settled *expr
	// address is its place in linear memory, or 0 if it has none.
	address int
}

// An exprKind says which fields of an expr matter.
type exprKind uint8

const (
	constant  exprKind = iota // value
	literal                   // the string text
	reference                 // the address of object
	read                      // variable
	operate                   // op, on args
	syscall                   // number value, on args
	call                      // callee, on args
	negation                  // args[0] is zero
	both                      // args[0] and args[1]
	either                    // args[0] or args[1]
	length                    // of args[0]
	element                   // args[0][args[1]]
	zeros                     // a new array of length args[0]
	array                     // a new array of args, which object may hold a copy of
	concat                    // args[0] + args[1]
	input
)

// An expr yields one word.
type expr struct {
	kind  exprKind
	typ   bytecode.Type
	value int32
	at    source.Span
	// source, if not nil, is where the type comes from: it was unknown at first.
	source   *cell
	args     []*expr
	op       *isa.Op
	variable *variable
	callee   *routine
	object   *object
	text     string
}

// A stmtKind says which fields of a stmt matter.
type stmtKind uint8

const (
	assign  stmtKind = iota // variable := value
	store                   // target := value, where target is an element
	discard                 // value
	output                  // print value, and perhaps a newline
	leave                   // return value
	choose                  // if value, body, else otherwise
	repeat                  // while value, body
	iterate                 // foreach variable in value, body
)

// A stmt leaves the stack as it found it.
type stmt struct {
	kind            stmtKind
	declares        bool
	newline         bool
	at              source.Span
	variable        *variable
	target, value   *expr
	body, otherwise []*stmt
}
