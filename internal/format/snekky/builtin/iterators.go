package builtin

import (
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// The fields of an iterator. A range has the first two.
const (
	PositionField = iota // a number, an index, or a byte of a string
	EndField
	SubjectField // null for a range
)

var iterate = Builtin{"Iterator", "", aHash, 0, func(r *runtime, self value, _ args) value {
	end := 0
	if self.Tag() == dynamic.TagString {
		end = self.AsString().Len()
	} else if self.Tag() == object.TagHash {
		end = object.AsHash(self).Keys().Len()
	}
	return r.newObject(iteratorGroup, integer(0), integer(end), self).Value()
}}

var iteratorMembers = []Builtin{
	{"next", "", anything, 1 << object.Elements, next},
	{"hasNext", "", aBoolean, 0, func(_ *runtime, self value, _ args) value { return dynamic.Bool(hasNext(fields(self))) }},
}

func hasNext(state []value) bool {
	if subject := state[SubjectField]; subject.Tag() == object.TagArray {
		return whole(state[PositionField]) < subject.AsArray().Len()
	}
	return state[PositionField].Float() < state[EndField].Float()
}

// next does not ask hasNext. Past the end a range counts on, an array gives
// [null, index], a string "" and a hash null.
func next(r *runtime, self value, _ args) value {
	state := fields(self)
	item, subject := state[PositionField], state[SubjectField]
	at, step := int(item.Float()), 1
	switch subject.Tag() {
	case object.TagArray:
		item = dynamic.ArrayOf(r.m, r.index(subject, item), item).Value()
	case object.TagHash:
		if !hasNext(state) {
			return dynamic.Nil
		}
		h := object.AsHash(subject)
		item = dynamic.ArrayOf(r.m, h.Values()[at], h.Keys().List()[at]).Value()
	case dynamic.TagString:
		character := r.characterAt(subject.AsString(), at)
		item, step = character.Value(), character.Len()
	}
	state[PositionField] = integer(at + step)
	return item
}

var rangeConstructors = []Builtin{
	{"exclusive", "nn", aHash, 0, func(r *runtime, _ value, a args) value { return r.newRange(a[0], a[1]) }},
	{"inclusive", "nn", aHash, 0, func(r *runtime, _ value, a args) value { return r.newRange(a[0], dynamic.Number(a[1].Float()+1)) }},
}

func (r *runtime) newRange(first, end value) value {
	return r.newObject(rangeGroup, integer(whole(first)), integer(whole(end))).Value()
}

var rangeMembers = []Builtin{
	{"Iterator", "", aHash, 0, func(r *runtime, self value, _ args) value {
		return r.newObject(iteratorGroup, fields(self)[PositionField], fields(self)[EndField], dynamic.Nil).Value()
	}},
	{"includes", "n", aBoolean, 0, func(_ *runtime, self value, a args) value {
		n := a[0].Float()
		return dynamic.Bool(fields(self)[PositionField].Float() <= n && n <= fields(self)[EndField].Float()-1)
	}},
}
