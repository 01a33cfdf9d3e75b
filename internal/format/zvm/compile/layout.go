package compile

import "encoding/binary"

// mostCached bounds how many globals, and how many lengths, a routine keeps in its frame.
const mostCached = 256

// An object is a string or an array whose address is known before the program runs.
type object struct {
	address, length int
	text            string
	elements        []*expr
}

// A layout is the plan of linear memory: a zero, the globals, the strings and
// tables, and then the reserved arrays.
type layout struct {
	strings  map[string]*object
	objects  []*object
	reserved []*object

	// allocations counts the places that may use the rest of the heap.
	allocations int

	data []byte
	// reservedSize is how many bytes the program must allocate before all else.
	reservedSize int
}

// intern returns the one object for all literals with the given bytes.
func (l *layout) intern(text string) *object {
	o := l.strings[text]
	if o == nil {
		o = &object{length: len(text), text: text}
		l.strings[text], l.objects = o, append(l.objects, o)
	}
	return o
}

// table returns a new array of constants.
func (l *layout) table(elements []*expr) *object {
	o := &object{length: len(elements), elements: elements}
	l.objects = append(l.objects, o)
	return o
}

// reserve returns a new array of zeros at the start of the heap, where it takes
// no room in the image.
func (l *layout) reserve(length int) *object {
	o := &object{length: length}
	l.reserved = append(l.reserved, o)
	return o
}

// place gives everything its address. A global has none if it is in the top
// level's frame and no function uses it.
func (l *layout) place(top *routine) {
	inFrame := map[*variable]bool{}
	for _, v := range top.cachedGlobals() {
		inFrame[v] = true
	}
	l.word(0)
	for _, v := range top.locals {
		if v.shared || !inFrame[v] {
			v.address = len(l.data)
			l.word(0)
		}
	}
	for _, o := range l.objects { // a table comes after the strings that it holds
		o.address = len(l.data)
		l.word(o.length)
		l.data = append(l.data, o.text...)
		l.data = append(l.data, make([]byte, -len(o.text)&(wordSize-1))...)
		for _, e := range o.elements {
			l.word(e.word())
		}
	}
	for _, o := range l.reserved {
		o.address = len(l.data) + l.reservedSize
		l.reservedSize += wordSize * (1 + o.length)
	}
}

func (l *layout) word(n int) { l.data = binary.LittleEndian.AppendUint32(l.data, uint32(n)) }

// word returns the value of a constant or a reference.
func (e *expr) word() int {
	if e.kind == reference {
		return e.object.address
	}
	return int(e.value)
}

// cachedGlobals returns the globals that r keeps in its frame: those that its
// loops use and that no call can change.
func (r *routine) cachedGlobals() (cached []*variable) {
	for _, v := range r.looped.Values {
		if v.global && !v.volatile && len(cached) < mostCached {
			cached = append(cached, v)
		}
	}
	return cached
}
