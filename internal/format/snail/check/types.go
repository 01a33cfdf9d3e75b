package check

import (
	"fmt"
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/format/snail/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// A Type is a type of the language. Equal types are the same pointer.
type Type struct {
	name string // unless it is an array
	Elem *Type  // if it is one
	Len  uint32
	// Runtime is the type of its values in the machine, where usize is just i32.
	Runtime bytecode.Declared
}

// The types that have names.
var (
	Void   = &Type{name: "void"}
	I32    = &Type{name: "i32", Runtime: bytecode.Declared{Type: bytecode.Type{Base: bytecode.I32}}}
	Usize  = &Type{name: "usize", Runtime: I32.Runtime}
	Bool   = &Type{name: "bool", Runtime: bytecode.Declared{Type: I32.Runtime.Type, Bool: true}}
	String = &Type{name: "string", Runtime: bytecode.Declared{Type: bytecode.Type{Base: bytecode.String}}}
	// invalid is the type of something whose fault has been reported. It fits everywhere.
	invalid = &Type{name: "invalid"}

	namedTypes = map[string]*Type{"void": Void, "i32": I32, "usize": Usize, "bool": Bool, "string": String}
)

// IsArray reports whether t is an array type.
func (t *Type) IsArray() bool   { return t.Elem != nil }
func (t *Type) isInteger() bool { return t == I32 || t == Usize }
func (t *Type) isTruth() bool   { return t == Bool || t.isInteger() }

// ID returns t as the tables of a file spell it.
func (t *Type) ID() bytecode.TypeID {
	if t == Usize {
		return bytecode.Usize
	}
	return t.Runtime.ID()
}

// String spells t as source does, leaving out the inside of a very deep type.
func (t *Type) String() string {
	const shownDims = 8
	var lengths []uint32
	for ; t.IsArray() && len(lengths) < shownDims; t = t.Elem {
		lengths = append(lengths, t.Len)
	}
	text := strings.Repeat("[", len(lengths)) + t.name
	if t.IsArray() {
		text += "..."
	}
	for _, n := range slices.Backward(lengths) {
		text += fmt.Sprintf("; %d]", n)
	}
	return text
}

// spelling returns t for the table of names.
func (t *Type) spelling() fmt.Stringer {
	if t == invalid {
		return nil
	}
	return t
}

type arrayKey struct {
	elem   *Type
	length uint32
}

func (c *checker) arrayOf(elem *Type, length uint32, at source.Span) *Type {
	if elem == invalid {
		return invalid
	}
	if elem.Runtime.Dims == bytecode.MaxDims {
		c.report.Errorf(at, source.LimitExceeded, "An array has more dimensions than the limit of %d", bytecode.MaxDims)
		return invalid
	}
	key := arrayKey{elem, length}
	if c.arrays[key] == nil {
		machine := bytecode.Type{Base: elem.Runtime.Base, Dims: elem.Runtime.Dims + 1}
		c.arrays[key] = &Type{Elem: elem, Len: length, Runtime: bytecode.Declared{Type: machine, Elem: &elem.Runtime, Len: length}}
	}
	return c.arrays[key]
}

// otherNames maps what other languages call a type to what Snail does.
var otherNames = map[string]string{
	"int": "i32", "integer": "i32", "long": "i32", "i8": "i32", "i16": "i32", "i64": "i32", "isize": "i32",
	"u8": "usize", "u16": "usize", "u32": "usize", "u64": "usize", "str": "string", "char": "string", "boolean": "bool",
}

// resultType resolves a type as written, where void is allowed and is the default.
func (c *checker) resultType(written ast.Node) *Type {
	t, _ := written.(*syntax.Type)
	switch {
	case t == nil:
		return Void
	case t.Elem != nil:
		length, _ := syntax.Number(t.Len)
		return c.arrayOf(c.valueType(t.Elem), uint32(length), t.At)
	}
	name := t.At.Text()
	if named := namedTypes[name]; named != nil {
		return named
	}
	d := c.report.Errorf(t.At, source.UnknownType, "Unknown type: %s", name).
		WithHint("the types are i32, usize, bool, string and [TYPE; LENGTH]").
		Suggest(name, slices.Values(syntax.TypeNames))
	if meant, known := otherNames[strings.ToLower(name)]; known {
		d.WithHint("did you mean %s?", meant)
	}
	return invalid
}

func (c *checker) valueType(t ast.Node) *Type {
	resolved := c.resultType(t)
	if resolved == Void {
		c.mismatch(t.Span(), "void is only a return type")
		return invalid
	}
	return resolved
}
