package compile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/format/snail/syntax"
	"github.com/whelkvm/whelk/internal/source"
)

// A typ is a type of the language. Equal types are the same pointer.
type typ struct {
	name   string // unless it is an array
	elem   *typ   // if it is one
	length uint32
	// runtime is the type of its values in the machine, where usize is just i32.
	runtime bytecode.Declared
}

var (
	voidType   = &typ{name: "void"}
	i32Type    = &typ{name: "i32", runtime: bytecode.Declared{Type: bytecode.Type{Base: bytecode.I32}}}
	usizeType  = &typ{name: "usize", runtime: i32Type.runtime}
	boolType   = &typ{name: "bool", runtime: bytecode.Declared{Type: i32Type.runtime.Type, Bool: true}}
	stringType = &typ{name: "string", runtime: bytecode.Declared{Type: bytecode.Type{Base: bytecode.String}}}
	// invalid is the type of something whose fault has been reported. It fits everywhere.
	invalid = &typ{name: "invalid"}

	namedTypes = map[string]*typ{"void": voidType, "i32": i32Type, "usize": usizeType, "bool": boolType, "string": stringType}
)

func (t *typ) isArray() bool   { return t.elem != nil }
func (t *typ) isInteger() bool { return t == i32Type || t == usizeType }
func (t *typ) isTruth() bool   { return t == boolType || t.isInteger() }

// id returns t as the tables of a file spell it.
func (t *typ) id() bytecode.TypeID {
	if t == usizeType {
		return bytecode.Usize
	}
	return t.runtime.ID()
}

// String spells t as source does, leaving out the inside of a very deep type.
func (t *typ) String() string {
	const shownDims = 8
	var lengths []uint32
	for ; t.isArray() && len(lengths) < shownDims; t = t.elem {
		lengths = append(lengths, t.length)
	}
	text := strings.Repeat("[", len(lengths)) + t.name
	if t.isArray() {
		text += "..."
	}
	for _, n := range slices.Backward(lengths) {
		text += fmt.Sprintf("; %d]", n)
	}
	return text
}

type arrayKey struct {
	elem   *typ
	length uint32
}

func (c *checker) arrayOf(elem *typ, length uint32, at source.Span) *typ {
	if elem == invalid {
		return invalid
	}
	if elem.runtime.Dims == bytecode.MaxDims {
		c.report.Errorf(at, source.LimitExceeded, "An array has more dimensions than the limit of %d", bytecode.MaxDims)
		return invalid
	}
	key := arrayKey{elem, length}
	if c.arrays[key] == nil {
		machine := bytecode.Type{Base: elem.runtime.Base, Dims: elem.runtime.Dims + 1}
		c.arrays[key] = &typ{elem: elem, length: length, runtime: bytecode.Declared{Type: machine, Elem: &elem.runtime, Len: length}}
	}
	return c.arrays[key]
}

// otherNames maps what other languages call a type to what Snail does.
var otherNames = map[string]string{
	"int": "i32", "integer": "i32", "long": "i32", "i8": "i32", "i16": "i32", "i64": "i32", "isize": "i32",
	"u8": "usize", "u16": "usize", "u32": "usize", "u64": "usize", "str": "string", "char": "string", "boolean": "bool",
}

// resultType resolves a type where void is allowed.
func (c *checker) resultType(t *syntax.Type) *typ {
	switch {
	case t == nil:
		return voidType
	case t.Elem != nil:
		return c.arrayOf(c.valueType(t.Elem), t.Len, t.At)
	case namedTypes[t.Name] != nil:
		return namedTypes[t.Name]
	}
	d := c.report.Errorf(t.At, source.UnknownType, "Unknown type: %s", t.Name).
		WithHint("the types are i32, usize, bool, string and [TYPE; LENGTH]").
		Suggest(t.Name, slices.Values(syntax.TypeNames))
	if name, known := otherNames[strings.ToLower(t.Name)]; known {
		d.WithHint("did you mean %s?", name)
	}
	return invalid
}

func (c *checker) valueType(t *syntax.Type) *typ {
	resolved := c.resultType(t)
	if resolved == voidType {
		c.mismatch(t.At, "void is only a return type")
		return invalid
	}
	return resolved
}
