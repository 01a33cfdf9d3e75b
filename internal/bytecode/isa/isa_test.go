package isa_test

import (
	"encoding/binary"
	"errors"
	"slices"
	"testing"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/wire"
	"github.com/whelkvm/whelk/internal/source"
)

var (
	nop  = &isa.Op{Code: 0, Name: "NOP"}
	pair = &isa.Op{Code: 1, Name: "PAIR", Operands: []isa.Operand{{Role: isa.Local, Size: 1}, {Size: 2, Signed: true}}}
	jump = &isa.Op{Code: 2, Name: "JUMP", Operands: []isa.Operand{{Role: isa.Target, Size: 1, Signed: true}}, Flow: isa.Jump}
	wide = &isa.Op{Code: 0, Name: "WIDE", Operands: []isa.Operand{{Size: 1}}}

	place = isa.Place{Unit: 3, Name: "function f"}
)

func newSet() *isa.Set {
	return &isa.Set{Order: binary.BigEndian, Ops: []*isa.Op{nop, pair, jump, wide}}
}

func encode(c *isa.Code) (string, error) {
	w := wire.NewWriter(c.Set.Order)
	c.Encode(w)
	data, err := w.Result()
	return string(data), err
}

func TestEncodeUndoesDecode(t *testing.T) {
	want := []isa.Instr{{Op: nop}, {Op: pair, Offset: 1, Args: [2]int64{255, -2}}, {Op: jump, Offset: 5, Args: [2]int64{-128}}}
	for order, data := range map[binary.ByteOrder]string{
		binary.BigEndian:    "\x00\x01\xFF\xFF\xFE\x02\x80",
		binary.LittleEndian: "\x00\x01\xFF\xFE\xFF\x02\x80",
	} {
		set := newSet()
		set.Order = order
		code, err := set.Decode([]byte(data), place)
		if err != nil || !slices.Equal(code.Instrs, want) || code.Size() != len(data) {
			t.Errorf("%v: decoded %v, %v", order, code.Instrs, err)
		}
		if again, err := encode(code); err != nil || again != data {
			t.Errorf("%v: encoded % X, %v", order, again, err)
		}
	}
}

func TestDecodeKeepsWhatPrecedesAFault(t *testing.T) {
	for data, want := range map[string]string{
		"\x00\x77\x00": "function f, code offset 1: unknown opcode 0x77",
		"\x00\x01\x00": "function f, code offset 1: PAIR is cut short by the end of the code",
	} {
		code, err := newSet().Decode([]byte(data), place)
		fault, ok := errors.AsType[*wire.Error](err)
		if !ok || fault.Error() != want || fault.Unit != place.Unit || len(code.Instrs) != 1 {
			t.Errorf("% X: got %v, %v; want %s", data, code.Instrs, err, want)
		}
	}
}

func TestChoosePicksAmongOpsWithOneCode(t *testing.T) {
	set := newSet()
	set.Choose = func(_ []byte, offset int) *isa.Op {
		if offset == 1 {
			return wide
		}
		return nil
	}
	code, err := set.Decode([]byte{0, 0, 7}, place)
	if want := []isa.Instr{{Op: nop}, {Op: wide, Offset: 1, Args: [2]int64{7}}}; err != nil || !slices.Equal(code.Instrs, want) {
		t.Errorf("got %v, %v", code.Instrs, err)
	}
}

func TestLabelsInEveryWayOfCounting(t *testing.T) {
	for _, test := range []struct {
		base          isa.JumpBase
		unit          int
		forward, back int
	}{
		{isa.FromStart, 0, 10, 4},
		{isa.FromSelf, 0, 6, -2},
		{isa.FromNext, 0, 4, -4},
		{isa.FromSelf, 2, 3, -1},
	} {
		set := newSet()
		set.Jumps, set.JumpUnit = test.base, test.unit
		e := isa.NewEmitter(set)
		e.Emit(pair)
		top, end := e.Here(), e.NewLabel()
		e.EmitTo(jump, end)
		e.EmitTo(jump, top)
		e.Emit(wide)
		if e.LabelOffset(end) != -1 || e.Offset() != 10 || e.Last() != wide {
			t.Errorf("%+v: an unbound label is at %d, and the emitter at %d", test, e.LabelOffset(end), e.Offset())
		}
		e.Bind(end)
		code := e.Finish()
		if forward, back := code.Instrs[1].Arg(), code.Instrs[2].Arg(); forward != test.forward || back != test.back {
			t.Errorf("%+v: the operands are %d and %d", test, forward, back)
		}
		for from, want := range map[int]int{1: 4, 2: 1} {
			if to, found := code.TargetIndex(from); to != want || !found {
				t.Errorf("%+v: instruction %d leads to %d, %v; want %d", test, from, to, found, want)
			}
		}
	}
}

func TestOnlyInstructionsAndTheEndArePlaces(t *testing.T) {
	file := source.NewFile("f", []byte("ab"))
	e := isa.NewEmitter(newSet())
	e.At = file.Span(0, 1)
	e.Emit(pair)
	e.At = file.Span(1, 2)
	e.Emit(nop)
	code := e.Finish()
	for offset, want := range map[int]string{-1: "", 0: "a", 2: "", 4: "b", 5: "b", 6: ""} {
		if _, found := code.Index(offset); found != (want != "") || code.SpanAt(offset).Text() != want {
			t.Errorf("offset %d: found is %v and the source %q; want %q", offset, found, code.SpanAt(offset).Text(), want)
		}
	}
}

func TestEncodeNamesAnOperandThatDoesNotFit(t *testing.T) {
	at := source.NewFile("f", []byte("x")).Span(0, 1)
	for want, emit := range map[string]func(*isa.Emitter){
		"the local operand of PAIR is 256, and the format's limit is 255":            func(e *isa.Emitter) { e.Emit(pair, 256) },
		"the number operand of PAIR is -32769, and the format's limit is -32768":     func(e *isa.Emitter) { e.Emit(pair, 0, -32769) },
		"the jump distance or address in JUMP is 128, and the format's limit is 127": func(e *isa.Emitter) { e.Emit(jump, 128) },
	} {
		e := isa.NewEmitter(newSet())
		e.At = at
		emit(e)
		_, err := encode(e.Finish())
		if limit, ok := errors.AsType[*wire.LimitError](err); !ok || limit.Error() != want || limit.Span != at {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestNamedIgnoresCase(t *testing.T) {
	if set := newSet(); set.Named("Pair") != pair || set.Named("pai") != nil {
		t.Error("Pair should be found, and pai not")
	}
}
