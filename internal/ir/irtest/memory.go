package irtest

import (
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// Linear memory and one block of static data are raw: accesses of all types overlap there.
const rawSize = 512

func (g *generator) rawBytes() []byte {
	bytes := make([]byte, rawSize)
	for i := range bytes {
		bytes[i] = byte(g.Uint32())
	}
	return bytes
}

// rawAddress returns a place in raw memory, in any form of address.
func (g *generator) rawAddress(s sort) ir.Address {
	at := ir.Address{Base: pick(g, g.Memory(), g.Data(g.rawData)), Class: rawClass, Scale: uint8(g.IntN(4)), Offset: g.Int64N(24)}
	if s == int32s {
		at.Width = pick(g, ir.Whole, ir.U8, ir.U16)
	}
	switch g.IntN(6) {
	case 0:
		at.Base = g.Select(g.test(), g.Memory(), g.Data(g.rawData))
	case 1:
		at.Base = g.Binary(ir.Add, at.Base, g.BinaryConst(ir.And, g.value(int64s), 15))
		at.Base = g.BinaryConst(ir.Add, at.Base, g.Int64N(8))
	}
	if g.oneIn(4) {
		return at
	}
	index := pick(g, int32s, int64s)
	at.Index = g.BinaryConst(ir.And, g.value(index), pick[int64](g, 1, 3, 7))
	if g.oneIn(2) {
		at.Index = g.BinaryConst(ir.Shl, g.BinaryConst(ir.Add, at.Index, g.Int64N(2)), g.Int64N(3))
	}
	if g.oneIn(3) {
		// The index and the offset are each far out, and make up for each other.
		far := pick[int64](g, 8, 256, 4096, 1<<15, 1<<24, 1<<29, 1<<30-32)
		if index == int64s && g.oneIn(2) {
			far = -far
		}
		at.Index, at.Offset = g.BinaryConst(ir.Add, at.Index, far>>at.Scale), at.Offset-far
	}
	return at
}

func (g *generator) rawValue(s sort) *ir.Value {
	x := g.Load(s.irType(), rerun(g, func() ir.Address { return g.rawAddress(s) }))
	if s == floats {
		return g.withoutNaN(x)
	}
	return x
}

func (g *generator) storeRaw() {
	s := pick(g, int32s, int32s, int64s, floats)
	x, address := g.value(s), func() ir.Address { return g.rawAddress(s) }
	if s == floats {
		x = g.withoutNaN(x)
	}
	if g.oneIn(2) {
		g.Store(rerun(g, address), x)
	} else {
		g.Store(address(), x)
	}
}

// setStatic gives a word of static data its first value.
func (g *generator) setStatic(offset int64, s sort) {
	switch {
	case s >= nodes:
		g.program.SetAddress(offset, uint64(g.staticObject(s)))
	case s == values && g.oneIn(3):
		g.program.SetAddress(offset, nodeTag.Prefix()|uint64(g.staticObject(nodes)))
	default:
		g.program.SetWord(offset, g.bits(s))
	}
}

// staticObject adds a node or an array to the static data.
func (g *generator) staticObject(s sort) int64 {
	p := g.program
	if s == nodes {
		node := p.AddRoots(nodeSize / 8)
		g.setStatic(node+keyField.offset, int64s)
		g.setStatic(node+ownerField.offset, values)
		return node
	}
	length := g.IntN(maxLength + 1)
	array := p.AddRoots(elementsOffset/8 + length)
	p.SetWord(array+lengthOffset, uint64(length))
	p.SetWord(array+usedOffset, uint64(length))
	for i := range int64(length) {
		p.SetWord(array+elementsOffset+8*i, g.bits(shapes[s].element))
	}
	return array
}

func (g *generator) newNode(sort) *ir.Value {
	fields := nodeFields[:1+g.IntN(len(nodeFields))]
	var contents []*ir.Value
	for _, f := range fields {
		contents = append(contents, g.leaf(f.sort))
	}
	g.self.cost += 20 * g.weight
	node := g.Alloc(g.I64(pick[int64](g, nodeSize, nodeSize, nodeSize, 100)), heap.Scanned)
	for i, f := range fields {
		g.Store(f.of(node), contents[i])
	}
	return node
}

func (g *generator) fieldValue(s sort) *ir.Value {
	for _, f := range nodeFields {
		if f.sort == s && (f != itemField || g.oneIn(2)) {
			node := g.value(nodes)
			return g.checked(g.NonZero(node), s, func() *ir.Value { return g.Load(s.irType(), f.of(node)) })
		}
	}
	return g.leaf(s)
}

func (g *generator) storeField() {
	f, node := pick(g, countField, itemField, nextField), g.value(nodes)
	g.checked(g.NonZero(node), nothing, func() *ir.Value {
		g.Store(f.of(node), g.value(f.sort))
		return nil
	})
}

// An array is the address of one, with its sort.
type array struct {
	address *ir.Value
	sort    sort
}

func (g *generator) anyArray() array {
	s := g.arraySort()
	return array{g.leaf(s), s}
}

func (g *generator) newArray(s sort) *ir.Value {
	shape, kind := shapes[s], heap.Leaf
	if s == valueArrays {
		kind = heap.Scanned
	}
	length := g.number(shape.index, g.Int64N(maxLength+1))
	if g.oneIn(2) {
		length = g.BinaryConst(ir.And, g.value(intSort(shape.index)), maxLength)
	}
	header := int64(elementsOffset)
	if g.weight == 1 && g.oneIn(16) {
		header += heap.MaxSmall
	}
	g.self.cost += 20 * g.weight
	size := g.BinaryConst(ir.Shl, g.convert(length, ir.I64), int64(shape.scale()))
	address := g.Alloc(g.BinaryConst(ir.Add, size, header), kind)
	g.Store(ir.Field(address, lengthOffset, lengthClass), length)
	g.Store(ir.Field(address, usedOffset, usedClass), length)
	return address
}

// convert gives a number another type.
func (g *generator) convert(x *ir.Value, t ir.Type) *ir.Value {
	switch {
	case x.Type == t:
		return x
	case t == ir.F64:
		return g.Unary(ir.IntToFloat, x)
	case x.Type == ir.F64:
		return g.convert(g.Unary(ir.FloatToInt, x), t)
	case t == ir.I32:
		return g.Unary(ir.Trunc, x)
	}
	return g.Unary(pick(g, ir.SignExt, ir.SignExt, ir.ZeroExt), x)
}

// length returns that of an array, or the part of it that is in use, which may change.
func (g *generator) length(a array) *ir.Value {
	at := favour(g, "length", ir.Field(a.address, lengthOffset, lengthClass), ir.Field(a.address, usedOffset, usedClass))
	return g.Load(shapes[a.sort].index, at)
}

func (g *generator) lengthValue(s sort) *ir.Value {
	return g.convert(g.length(g.anyArray()), s.irType())
}

func (g *generator) resize() {
	a := g.anyArray()
	t := shapes[a.sort].index
	used, length := g.index(t), g.Load(t, ir.Field(a.address, lengthOffset, lengthClass))
	g.Store(ir.Field(a.address, usedOffset, usedClass), g.Select(g.Compare(ir.LtU, used, length), used, length))
}

// index returns an integer that is often small.
func (g *generator) index(t ir.Type) *ir.Value {
	x := g.convert(g.value(pick(g, intSort(t), intSort(t), int32s, wholes)), t)
	switch g.IntN(4) {
	case 0:
		return g.BinaryConst(pick(g, ir.And, ir.Rem, ir.RemU), x, 1+g.Int64N(maxLength))
	case 1:
		return g.number(t, g.Int64N(4))
	}
	return x
}

func (g *generator) element(a array, index *ir.Value) ir.Address {
	shape := shapes[a.sort]
	return ir.Address{Base: a.address, Index: index, Scale: shape.scale(), Offset: elementsOffset, Class: a.sort.elementClass(), Width: shape.width}
}

func (g *generator) inBounds(a array, index *ir.Value) ir.Test {
	return g.Compare(ir.LtU, index, g.length(a))
}

func (g *generator) elementValue(s sort) *ir.Value {
	a := g.anyArray()
	if shapes[a.sort].element != s {
		return g.leaf(s)
	}
	index := g.index(shapes[a.sort].index)
	return g.checked(g.inBounds(a, index), s, func() *ir.Value { return g.Load(s.irType(), g.element(a, index)) })
}

// touch reads an element, writes it, or both. The index has been checked.
func (g *generator) touch(a array, index *ir.Value) *ir.Value {
	s, at := shapes[a.sort].element, g.element(a, index)
	switch way := g.IntN(4); {
	case way == 0 && s <= floats:
		g.Store(at, g.Binary(ir.Add, g.Load(s.irType(), at), g.value(s)))
	case way <= 1:
		g.Store(at, g.value(s))
	default:
		g.accumulate(s, g.Load(s.irType(), at))
	}
	return nil
}

func (g *generator) touchElement() {
	a := g.anyArray()
	index := g.index(shapes[a.sort].index)
	g.checked(g.inBounds(a, index), nothing, func() *ir.Value { return g.touch(a, index) })
}
