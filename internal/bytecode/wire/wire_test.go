package wire_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"testing"

	"github.com/whelkvm/whelk/internal/bytecode/wire"
)

func wantError(t *testing.T, got error, want string) {
	t.Helper()
	if got == nil || got.Error() != want {
		t.Errorf("got error %v, want %s", got, want)
	}
}

func TestFieldsInBothByteOrders(t *testing.T) {
	for order, want := range map[binary.ByteOrder]string{
		binary.BigEndian:    "\x01\x02\x03\x04\x05\x06\x07\xFF\xFF\xFF\xFE\x80\x00\x00\x00\x00\x00\x00\x09ab",
		binary.LittleEndian: "\x01\x03\x02\x07\x06\x05\x04\xFE\xFF\xFF\xFF\x09\x00\x00\x00\x00\x00\x00\x80ab",
	} {
		w := wire.NewWriter(order)
		w.Count(1, 1, "one")
		w.Count(2, 0x0203, "two")
		w.Count(4, 0x04050607, "four")
		w.Uint(4, 1<<64-2)
		w.Uint(8, 1<<63+9)
		w.Text("a")
		w.Bytes([]byte("b"))
		data, err := w.Result()
		if err != nil || string(data) != want || w.Len() != len(want) {
			t.Fatalf("%v: wrote % X, %v; want % X", order, data, err, want)
		}

		r := wire.NewReader(data, order)
		if got := [...]int{r.U8(), r.U16(), r.U32(), r.I32()}; got != [...]int{1, 0x0203, 0x04050607, -2} {
			t.Errorf("%v: read %x", order, got)
		}
		if n, text := r.Uint(8), r.Bytes(2); n != 1<<63+9 || string(text) != "ab" {
			t.Errorf("%v: read %x and %q", order, n, text)
		}
		r.End()
		if r.Err() != nil {
			t.Errorf("%v: %v", order, r.Err())
		}
	}
}

func TestReaderKeepsItsFirstErrorAndThenReadsZeros(t *testing.T) {
	r := wire.NewReader([]byte{1, 2, 3}, binary.BigEndian)
	r.U8()
	r.Section = "constants"
	if got := r.U32(); got != 0 || r.OK() {
		t.Errorf("a truncated field is %d, and OK is %v", got, r.OK())
	}
	r.Section = "code"
	r.Failf(0, "a later fault")
	if r.U8() != 0 || r.Len() != 0 || r.Offset() != 1 {
		t.Error("the reader went on after an error")
	}
	wantError(t, r.Err(), "constants, byte offset 1: truncated: needs 4 bytes, but 2 are left")
}

func TestReaderRefusesImpossibleLengths(t *testing.T) {
	for _, n := range []int{-1, 3, 1 << 62} {
		if r := wire.NewReader([]byte{1, 2}, binary.BigEndian); r.Bytes(n) != nil || r.OK() {
			t.Errorf("read %d of 2 bytes", n)
		}
	}
}

func TestAppendingToAFieldLeavesTheFileAlone(t *testing.T) {
	data := []byte{1, 2, 3}
	_ = append(wire.NewReader(data, binary.BigEndian).Bytes(1), 9)
	if !bytes.Equal(data, []byte{1, 2, 3}) {
		t.Errorf("the file became %v", data)
	}
}

func TestWithin(t *testing.T) {
	data := []byte{1, 2, 3, 4, 5}
	r := wire.NewReader(data, binary.BigEndian)
	r.Within(3, func() {
		if r.U8() != 1 || r.Len() != 2 {
			t.Errorf("%d bytes are left within 3, after one", r.Len())
		}
	})
	if got := r.U8(); got != 4 {
		t.Errorf("the byte after the part is %d, want 4", got)
	}
	r.End()
	wantError(t, r.Err(), "header, byte offset 4: 1 unexpected bytes follow the end")

	r = wire.NewReader(data, binary.BigEndian)
	r.Within(3, func() { r.U32() })
	wantError(t, r.Err(), "header, byte offset 0: truncated: needs 4 bytes, but 3 are left")

	wire.NewReader(data, binary.BigEndian).Within(6, func() { t.Error("read a part that is not there") })
}

func TestCountNamesTheFirstLimitExceeded(t *testing.T) {
	w := wire.NewWriter(binary.BigEndian)
	w.Fail(nil)
	w.Count(1, 255, "the number of locals")
	w.Count(2, 65536, "the number of constants")
	w.Count(1, -1, "something later")
	data, err := w.Result()
	if _, ok := errors.AsType[*wire.LimitError](err); !ok || data != nil {
		t.Errorf("got %v and a %T", data, err)
	}
	wantError(t, err, "the number of constants is 65536, and the format's limit is 65535")
}

func TestErrorInCode(t *testing.T) {
	wantError(t, &wire.Error{Section: "function f", Offset: 8, InCode: true, Message: "bad"}, "function f, code offset 8: bad")
}
