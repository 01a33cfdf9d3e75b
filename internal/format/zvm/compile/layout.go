package compile

import (
	"encoding/binary"
	"slices"

	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/zvm/check"
	"github.com/whelkvm/whelk/internal/format/zvm/syntax"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// An object is a string or an array whose address is known before the program runs.
type object struct {
	address, length int
	text            string
	elements        []ast.Expr
}

// A value is what is known of an expression before the program runs.
type value struct {
	known  bool // it is the address of object or, if there is none, number
	number int32
	// object may also be the template that an array literal is copied from.
	object *object
}

func (v *value) isAddress() bool { return v.known && v.object != nil }

func (v *value) word() int {
	if v.object != nil {
		return v.object.address
	}
	return int(v.number)
}

// A layout is the plan of a program. Linear memory holds a zero, the globals,
// the strings and tables, and then the reserved arrays.
type layout struct {
	*check.Info
	routines []*routine // the top level first
	values   []value    // by the ID of an expression
	// definitions holds the value of each variable that is assigned once, before any use.
	definitions map[*check.Variable]ast.Expr
	// addresses holds the place in linear memory of each global that has one.
	addresses map[*check.Variable]int

	strings           map[string]*object
	objects, reserved []*object
	data              []byte
	// reservedSize is how many bytes the program must allocate before all else.
	reservedSize int
	// allocations counts the places that may use the rest of the heap.
	allocations int
	// instructions is an estimate of the size of the code.
	instructions int
}

func (l *layout) value(e ast.Expr) *value { return &l.values[ast.Unparen(e).ID()] }

// variable returns the variable that e stands for, if e is a name whose value is not known.
func (l *layout) variable(e ast.Expr) *check.Variable {
	if l.value(e).known {
		return nil
	}
	return l.Variables[ast.Unparen(e).ID()]
}

// joins reports whether e is a concatenation.
func (l *layout) joins(e *ast.Binary) bool { return l.Types[e.ID()] == bytecode.String }

// builtin returns the name of the builtin that e calls, or "".
func (l *layout) builtin(e *ast.Call) string {
	if f := l.Callees[e]; f.Body == nil {
		return f.Name
	}
	return ""
}

// knownLength returns the length of a string or an array, if it cannot vary.
func (l *layout) knownLength(e ast.Expr) (n int, known bool) {
	if definition := l.definitions[l.variable(e)]; definition != nil {
		e = definition
	}
	if v := l.value(e); v.isAddress() {
		return v.object.length, true
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.Array:
		return len(e.Elems), true
	case *syntax.NewArray:
		size := l.value(e.Length)
		return int(size.number), size.known && 0 <= size.number && size.number <= longestArray
	}
	return 0, false
}

// intern returns the one object for all literals with the given bytes.
func (l *layout) intern(text string) *object {
	if l.strings[text] == nil {
		l.strings[text] = &object{length: len(text), text: text}
		l.objects = append(l.objects, l.strings[text])
	}
	return l.strings[text]
}

// table returns a new array in the data, or nil unless all its elements are known.
func (l *layout) table(elements []ast.Expr) *object {
	if slices.ContainsFunc(elements, func(e ast.Expr) bool { return !l.value(e).known }) {
		return nil
	}
	o := &object{length: len(elements), elements: elements}
	l.objects = append(l.objects, o)
	return o
}

// assignAddresses gives everything its address. A global has none if it is in
// the top level's frame and is not shared with a function.
func (l *layout) assignAddresses(shared map[*check.Variable]bool) {
	inFrame := map[*check.Variable]bool{}
	for _, v := range l.routines[0].cachedGlobals() {
		inFrame[v] = true
	}
	l.appendWord(0)
	for _, v := range l.Top.Locals {
		if shared[v] || !inFrame[v] {
			l.addresses[v] = len(l.data)
			l.appendWord(0)
		}
	}
	for _, o := range l.objects { // a table comes after the strings that it holds
		o.address = len(l.data)
		l.appendWord(o.length)
		l.data = append(l.data, o.text...)
		l.data = append(l.data, make([]byte, -len(o.text)&(wordSize-1))...) // up to a whole word
		for _, e := range o.elements {
			l.appendWord(l.value(e).word())
		}
	}
	for _, o := range l.reserved {
		o.address = len(l.data) + l.reservedSize
		l.reservedSize += wordSize * (1 + o.length)
	}
}

func (l *layout) appendWord(n int) { l.data = binary.LittleEndian.AppendUint32(l.data, uint32(n)) }
