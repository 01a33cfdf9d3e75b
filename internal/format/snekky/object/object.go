// Package object lays out Snekky's hashes and closures in guest memory.
//
// Compiled code and the library both work on these layouts, the one through the
// offsets and alias classes here and the other through the methods. A method that
// allocates takes the machine, and so holds to its memory limit.
package object

import (
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// Snekky's own tags.
const (
	TagArray   = dynamic.TagArray // its annex is a Hash of named members, if it has any
	TagHash    = dynamic.FirstObjectTag
	TagClosure = dynamic.FirstObjectTag + 1
)

// Snekky's own alias classes.
const (
	ArrayLength  = dynamic.FirstOwnClass + iota
	ArrayStorage // where the elements are, and the room for them
	Elements
	HashLayout // which shape, keys and values a hash has
	KeyTables
	Entries      // the values of hashes
	MemberCaches // as code reads them; see DeclareClasses
	CacheFills   // the same bytes, as code fills them in
	ByteBuffers
	Fixed  // the fields of closures and of Bytes, and the links between frames
	Frames // the variables that functions share and change
)

// What changes when an array or a hash does.
const (
	ArrayClasses ir.AliasSet = 1<<ArrayLength | 1<<ArrayStorage | 1<<Elements
	HashClasses  ir.AliasSet = 1<<HashLayout | 1<<KeyTables | 1<<Entries
)

// DeclareClasses declares Snekky's own alias classes.
func DeclareClasses(p *ir.Program) {
	p.DeclareClass(ArrayLength, "array.length", ir.Length)
	p.DeclareClass(ArrayStorage, "array.storage", 0)
	p.DeclareClass(Elements, "elements", 0)
	p.DeclareClass(HashLayout, "hash.layout", 0)
	p.DeclareClass(KeyTables, "keys", 0)
	p.DeclareClass(Entries, "entries", 0)
	// An entry changes only from Unknown, which is never wrong, so it may be taken for immutable.
	p.DeclareClass(MemberCaches, "cache", ir.Immutable)
	p.DeclareClass(CacheFills, "cache.fill", 0)
	p.DeclareClass(ByteBuffers, "bytes", 0)
	p.DeclareClass(Fixed, "fixed", ir.Immutable)
	p.DeclareClass(Frames, "frames", 0)
}

var typeNames = [...]string{
	dynamic.TagNumber: "Number", dynamic.TagNil: "Null", dynamic.TagBool: "Boolean", dynamic.TagString: "String",
	TagArray: "Array", TagHash: "Hash", TagClosure: "Closure",
}

// TypeName returns what the language calls the values with a tag.
func TypeName(tag ir.Tag) string { return typeNames[tag] }

// OneOf names a value with a tag, in a message: "a Number".
func OneOf(tag ir.Tag) string {
	switch tag {
	case dynamic.TagNil:
		return "null"
	case TagArray:
		return "an Array"
	case dynamic.TagNumber: // the lifter asks for it at nearly every operator
		return "a Number"
	}
	return "a " + typeNames[tag]
}
