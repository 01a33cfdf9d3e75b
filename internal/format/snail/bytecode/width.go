package bytecode

import (
	"encoding/binary"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/wire"
)

// A widthRule tells NEW_ARRAY from NEW_ARRAY_WIDE in one body of code. The two
// share an opcode, and the original compiler writes both into one file: the
// wide form just before a store, and the narrow one to begin a literal.
type widthRule struct {
	// lastInit holds, for each n, where the bytes of "INIT_ARRAY n" last occur.
	lastInit map[uint16]int
}

func (r *widthRule) choose(code []byte, at int) *isa.Op {
	if code[at] != NewArray.Code {
		return nil
	}
	b := code[at+1:]
	looksWide := len(b) >= 6 && TypeID(b[4]) >= I32 && TypeID(b[4]) <= String && (b[5] == StoreLocal.Code || b[5] == StoreGlobal.Code)
	if !looksWide {
		return NewArray
	}
	if length := binary.BigEndian.Uint32(b); ReadsAsNarrow(length) && r.initAfter(code, at, uint16(length>>16)) {
		return NewArray
	}
	return NewArrayWide
}

// ReadsAsNarrow reports whether a wide length is also a narrow one and a type,
// so that a NEW_ARRAY_WIDE of that length depends on what else its body holds.
func ReadsAsNarrow(length uint32) bool {
	elem := TypeID(length >> 8)
	return length>>16 != 0 && elem >= I32 && elem <= Array
}

func (r *widthRule) initAfter(code []byte, at int, n uint16) bool {
	if r.lastInit == nil {
		r.lastInit = map[uint16]int{}
		for i := range len(code) - 2 {
			if code[i] == InitArray.Code {
				r.lastInit[binary.BigEndian.Uint16(code[i+1:])] = i
			}
		}
	}
	return r.lastInit[n] >= at+NewArray.Size()
}

func decodeCode(data []byte, place isa.Place) (*isa.Code, error) {
	set := *Instructions
	set.Choose = new(widthRule).choose
	code, err := set.Decode(data, place)
	code.Set = Instructions
	return code, err
}

// encodeCode returns the bytes of code, and the first instruction that a loader
// would read at the wrong width, if any.
func encodeCode(code *isa.Code) (data []byte, misread *isa.Instr, err error) {
	w := wire.NewWriter(binary.BigEndian)
	code.Encode(w)
	data, err = w.Result()
	if err != nil {
		return nil, nil, err
	}
	var rule widthRule
	for i, in := range code.Instrs {
		if in.Op.Code == NewArray.Code && rule.choose(data, in.Offset) != in.Op {
			return data, &code.Instrs[i], nil
		}
	}
	return data, nil, nil
}
