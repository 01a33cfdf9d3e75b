package bytecode

import (
	"github.com/whelkvm/whelk/internal/bytecode/wire"
)

// Verify makes the loader's checks: all the code decodes, and the entry point
// and every written target are instructions. All else is checked as it runs.
func (m *Image) Verify() error {
	switch {
	case m.sweepFault != nil:
		return m.sweepFault
	case len(m.Code.Instrs) == 0:
		return wire.HeaderErrorf(codeSizeField, "there is no code")
	case m.MemorySize < int64(len(m.Data)):
		return wire.HeaderErrorf(memorySizeField, "linear memory is %d bytes, too small for %d bytes of data", m.MemorySize, len(m.Data))
	}
	if _, found := m.InstrAt(m.Entry); !found {
		return wire.HeaderErrorf(entryField, "the entry point %d is %s", m.Entry, m.astray(m.Entry))
	}
	for _, in := range m.Code.Instrs {
		if !in.HasTarget() {
			continue
		}
		if _, found := m.InstrAt(in.Arg()); !found {
			return codePlace.Errorf(in.Offset, "the target %d of %s is %s", in.Arg(), in.Op.Name, m.astray(in.Arg()))
		}
	}
	return nil
}

// astray describes an offset at which no instruction starts.
func (m *Image) astray(offset int) string {
	if offset >= m.Code.Size() {
		return "past the last instruction"
	}
	return "in the middle of an instruction"
}
