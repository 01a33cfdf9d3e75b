package builtin

import (
	"math"
	"strconv"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Slot is what str:format puts an argument in place of.
const Slot = "%%"

// strFormat puts each argument in the first slot of the text as it then stands,
// so a slot within one argument takes the next.
func strFormat(c call) object.Value {
	text, rest := c.NewText(), c.args[0].AsString().Bytes()
	var again *vm.Text // what is to be searched again
	for _, arg := range c.args[1:] {
		at := dynamic.Search(c.Machine, rest, []byte(Slot), 0)
		if at < 0 {
			break
		}
		text.Add(rest[:at])
		start := len(text.Bytes())
		addFormatted(c.Machine, text, arg)
		rest = rest[at+len(Slot):]
		if dynamic.Search(c.Machine, text.Bytes(), []byte(Slot[:1]), start) >= 0 {
			if again == nil {
				again = c.NewText()
			}
			text.Add(rest)
			again.Reset()
			again.Add(text.Bytes()[start:])
			text.Truncate(start)
			rest = again.Bytes()
		}
	}
	text.Add(rest)
	return c.newString(text.Bytes())
}

func addFormatted(m *vm.Machine, text *vm.Text, v object.Value) {
	if x := v.Float(); v.Tag() == dynamic.TagNumber && x == math.Trunc(x) && !math.IsInf(x, 0) {
		if math.Abs(x) < 1<<53 {
			object.AddText(m, text, v)
			text.AddString(".0")
		} else {
			text.AddString(strconv.FormatFloat(x, 'f', 1, 64))
		}
	} else {
		object.AddText(m, text, v)
	}
}

func strFind(c call) object.Value {
	if c.text(1) == "" {
		return dynamic.Number(-1)
	}
	return dynamic.Number(float64(c.args[0].AsString().Find(c.Machine, c.args[1].AsString(), 0)))
}

func strRemoveAt(c call) object.Value {
	s := c.args[0].AsString()
	i := c.index(1, s.Len())
	switch i {
	case 0:
		return s.Slice(c.Machine, 1, s.Len()).Value()
	case s.Len() - 1:
		return s.Slice(c.Machine, 0, i).Value()
	}
	return dynamic.Build(c.Machine, s.Len()-1, func(text []byte) {
		vm.Copy(c.Machine, text, s.Bytes()[:i])
		vm.Copy(c.Machine, text[i:], s.Bytes()[i+1:])
	}).Value()
}

func strOrd(c call) object.Value {
	if s := c.args[0].AsString(); s.Len() == 0 || !s.IsUTF8(c.Machine) {
		return dynamic.Number(0)
	}
	last, _ := utf8.DecodeLastRuneInString(c.text(0))
	return dynamic.Number(float64(last))
}

func strChr(c call) object.Value {
	var room [utf8.UTFMax]byte
	if n := c.whole(0); n > 0 && n <= utf8.MaxRune {
		return c.newString(syntax.AppendCodePoint(room[:0], rune(n)))
	}
	return c.newString(nil)
}

// ToLower does what String.ark's str:toLower does.
func ToLower(m *vm.Machine, s dynamic.String) dynamic.String { return switchCase(m, s, 'A') }

// ToUpper does what String.ark's str:toUpper does.
func ToUpper(m *vm.Machine, s dynamic.String) dynamic.String { return switchCase(m, s, 'a') }

// switchCase gives the other case to the letters of the alphabet that starts with a byte.
func switchCase(m *vm.Machine, s dynamic.String, first byte) dynamic.String {
	const letters, caseBit = 26, 'a' ^ 'A'
	return dynamic.Build(m, s.Len(), func(text []byte) {
		for i, c := range s.Bytes() {
			if c-first < letters {
				c ^= caseBit
			}
			text[i] = c
			pollAt(m, i)
		}
	})
}

// Reverse does what String.ark's str:reverse does.
func Reverse(m *vm.Machine, s dynamic.String) dynamic.String {
	return dynamic.Build(m, s.Len(), func(text []byte) {
		for i, c := range s.Bytes() {
			text[len(text)-1-i] = c
			pollAt(m, i)
		}
	})
}

// pollAt polls now and then in a loop over bytes.
func pollAt(m *vm.Machine, i int) {
	if uint16(i+1) == 0 {
		m.Poll()
	}
}
