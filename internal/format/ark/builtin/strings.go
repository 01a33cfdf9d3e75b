package builtin

import (
	"bytes"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// strFormat puts each argument in the first slot of the text as it then stands,
// so a slot within one argument takes the next.
func strFormat(c call) object.Value {
	const slot = "%%"
	text, shown := c.NewText(), c.NewText()
	text.Add(c.args[0].AsString().Bytes())
	at := 0
	for _, arg := range c.args[1:] {
		ahead := bytes.Index(text.Bytes()[at:], []byte(slot))
		if ahead < 0 {
			break
		}
		at += ahead
		shown.Reset()
		addFormatted(c.Machine, shown, arg)
		shown.Add(text.Bytes()[at+len(slot):])
		text.Truncate(at)
		text.Add(shown.Bytes())
	}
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

// searchAtOnce is how many places are tried between two polls.
const searchAtOnce = 1 << 20

func strFind(c call) object.Value {
	text, part := c.text(0), c.text(1)
	stride := max(searchAtOnce, len(part))
	for start := 0; part != "" && start < len(text); start += stride {
		if i := strings.Index(text[start:min(start+stride+len(part), len(text))], part); i >= 0 {
			return dynamic.Number(float64(start + i))
		}
		c.Poll()
	}
	return dynamic.Number(-1)
}

func strRemoveAt(c call) object.Value {
	s := c.args[0].AsString()
	i := c.index(1, s.Len())
	return dynamic.Concat(c.Machine, s.Slice(c.Machine, 0, i), s.Slice(c.Machine, i+1, s.Len())).Value()
}

func strOrd(c call) object.Value {
	if s := c.args[0].AsString(); s.Len() == 0 || !s.IsASCII() && !utf8.Valid(s.Bytes()) {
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
