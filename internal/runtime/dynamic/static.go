package dynamic

import (
	"encoding/binary"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// The table of tiny strings has one for each byte, and then the empty string.
const (
	TinySize  = InlineBytes + 8
	TinyEmpty = 256
	// HashKeys is how far the keys of the hash lie from the start of that table.
	HashKeys = (TinyEmpty + 1) * TinySize
)

// AddTables gives a program the tiny strings and the keys of the hash, which
// compiled code needs. It must come before any other string is added.
func AddTables(p *ir.Program) {
	table := AddString(p, "\x00")
	for c := 1; c < TinyEmpty; c++ {
		AddString(p, string([]byte{byte(c)}))
	}
	AddString(p, "")
	var keys []byte
	for _, key := range hashKeys {
		keys = binary.LittleEndian.AppendUint32(keys, key)
	}
	p.AddData(keys)
	p.Static.Strings.Tiny = table
}

// tinyOffset returns where the table has a string, or 0 if it has not.
func tinyOffset(layout *vm.Strings, text []byte) int64 {
	switch {
	case len(text) > 1 || layout.Tiny == 0:
		return 0
	case len(text) == 0:
		return layout.Tiny + TinyEmpty*TinySize
	}
	return layout.Tiny + int64(text[0])*TinySize
}

// tinyString returns the table's string, or 0.
func tinyString(m *vm.Machine, text []byte) String {
	if offset := tinyOffset(m.Strings(), text); offset != 0 {
		return String(m.Address(offset))
	}
	return 0
}

// AddString puts a string in a program's static data, and returns its offset.
func AddString(p *ir.Program, text string) int64 {
	bytes, t := bytesOf(text), tally{count: len(text)}
	if offset := tinyOffset(&p.Static.Strings, bytes); offset != 0 {
		return offset
	}
	if p.Static.Strings.UTF8 {
		t = scan(bytes)
	}
	header := InlineBytes
	if len(text) >= LongFrom {
		header = LongHeader
	}
	var room [LongHeader]byte
	offset := p.AddData(room[:header])
	p.AddData(bytes)
	if overhang := len(text) + Slack - 1; overhang > (len(text)+7)&^7 {
		p.AddData(room[:Slack])
	}
	state := t.state()
	// The collector does not look at static strings, so they cannot be indexed later.
	if len(text) >= LongFrom && t.count < len(text) {
		whole := make(index, indexSize(t.count))
		whole.extend(bytes, 0, t.count)
		p.SetAddress(offset+IndexField, uint64(p.AddData(whole)))
		state |= uint32(t.count) << IndexedShift
	}
	p.SetWord(offset+LengthField, uint64(len(text))|uint64(t.count)<<32)
	p.SetAddress(offset+DataField, uint64(offset)+uint64(header))
	p.SetWord(offset+HashField, uint64(HashOf(text))|uint64(state)<<32)
	return offset
}

// StaticStrings has the offsets of the strings in one program's static data.
type StaticStrings map[string]int64

// Offset returns where a string is, adding it the first time.
func (s StaticStrings) Offset(p *ir.Program, text string) int64 {
	offset, found := s[text]
	if !found {
		offset = AddString(p, text)
		s[text] = offset
	}
	return offset
}
