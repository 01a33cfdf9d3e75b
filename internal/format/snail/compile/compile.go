// Package compile checks a Snail program and translates it to bytecode.
//
// The checker resolves every name and gives every expression a type. Only a
// program without errors reaches the generator, which therefore cannot fail:
// a program too big for a file is still a Module, and it is Encode that refuses.
//
// The code is in the style of the current SnailL compiler, with two habits that
// spare a loader any guessing: no unused result stays on the stack, and each
// local slot holds one type throughout its function.
package compile

import (
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/format/snail/syntax"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/source"
)

// Compile translates a source file, which may call hosts as intrinsics. It
// returns nil if it reports an error.
func Compile(f *source.File, report *source.Report, hosts []*exchange.Function) *bytecode.Module {
	tree := syntax.Parse(f, report)
	checked := check(tree, report, hosts)
	if report.Failed() {
		return nil
	}
	return generate(checked)
}

// A program is a tree, and what the checker has learnt about it.
type program struct {
	*syntax.File
	functions  []*function // in the order of Funcs
	callees    map[string]*function
	intrinsics []bytecode.Intrinsic // println, and the hosts that are called
	// These are indexed by the ID of an expression.
	types     []*typ
	variables []*variable // for each Name
}

// A function is one that the program declares, or an intrinsic.
type function struct {
	decl   *syntax.Func       // nil for an intrinsic
	host   *exchange.Function // for an intrinsic other than println
	index  int                // in its table of the module
	params []*variable
	result *typ
	called bool
}

// A variable is a global, a local, a parameter or a temporary.
type variable struct {
	name   syntax.Ident
	typ    *typ
	global bool
	used   bool
	// The generator sets these.
	slot  int
	setAt int // the code offset from which it is in scope
}
