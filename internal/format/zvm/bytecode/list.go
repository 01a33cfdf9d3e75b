package bytecode

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/listing"
)

// How a listing cuts bytes into lines.
const (
	bytesPerLine = 12
	textPerLine  = 64
	shortestText = 4
	shortestGap  = 8
)

// List writes m as assembly that Assemble turns back into the same file.
func (m *Image) List(w *listing.Writer) {
	codeLabels, dataLabels := m.labels(math.MaxInt)
	m.listEntry(w, codeLabels)
	m.listHeader(w)
	m.listSections(w, m.style(codeLabels), dataLabels)
	if len(m.Trailer) > 0 {
		w.Blank()
		w.Linef(".trailer")
		listBytes(w, m.Trailer, 0, nil)
	}
}

// ListOriginal writes a verified image for svm_asm, the original assembler,
// which takes no number from 2^31 up and no name of over 255 bytes. It has no
// way to spell the bytes that the machine ignores, so they are left out.
func (m *Image) ListOriginal(w *listing.Writer) error {
	const longestName = 255
	if m.MemorySize == 0 {
		return errors.New("the original assembler cannot write an image that has no memory")
	}
	codeLabels, dataLabels := m.labels(longestName)
	m.listEntry(w, codeLabels)
	if m.MemorySize <= math.MaxInt32 {
		w.Linef(".memtotal %d", m.MemorySize)
	} else {
		half := listing.Label(MaxMemory) // a name that no label has
		w.Linef(".const %s = %d + 1", half, math.MaxInt32)
		w.Linef(".memtotal %s + %d", half, m.MemorySize-(math.MaxInt32+1))
	}
	style := m.style(codeLabels)
	style.Number = smallTerms
	m.listSections(w, style, dataLabels)
	return nil
}

// smallTerms spells a signed word without the number 2147483648.
func smallTerms(n int64) string {
	if n == math.MinInt32 {
		return fmt.Sprint(n+1, " - 1")
	}
	return fmt.Sprint(n)
}

func (m *Image) listSections(w *listing.Writer, style listing.Style, dataLabels map[int]string) {
	w.Blank()
	w.Linef(".code")
	w.Code(0, m.Code, style)
	listBytes(w, m.undecoded, m.Code.Size(), nil)
	if len(m.Data) > 0 {
		w.Blank()
		w.Linef(".data")
		listBytes(w, m.Data, 0, dataLabels)
	}
}

// labels returns the names of places, without those that are too long, that
// repeat, or that a numbered label could take.
func (m *Image) labels(longest int) (code, data map[int]string) {
	taken := map[string]bool{}
	usable := func(names map[int]string) map[int]string {
		kept := map[int]string{}
		for _, offset := range slices.Sorted(maps.Keys(names)) {
			name := names[offset]
			if numbered := strings.TrimRight(name, "0123456789") == "L"; !numbered && !taken[name] && len(name) <= longest {
				kept[offset], taken[name] = name, true
			}
		}
		return kept
	}
	names := map[int]string{m.Entry: m.NameAt(m.Entry)}
	maps.Copy(names, m.Symbols.CodeLabels)
	return usable(names), usable(m.Symbols.DataLabels)
}

func (m *Image) listEntry(w *listing.Writer, labels map[int]string) {
	if _, found := m.InstrAt(m.Entry); found && labels[m.Entry] != "" {
		w.Linef(".entry %s", labels[m.Entry])
	} else {
		w.Linef(".entry %d", m.Entry)
	}
}

func (m *Image) listHeader(w *listing.Writer) {
	if m.MemorySize > 0 && m.MemorySize >= int64(len(m.Data)) {
		w.Linef(".memtotal %d", m.MemorySize)
	} else {
		w.Linef(".header memtotal = %d", m.MemorySize)
	}
	if m.Flags != 0 {
		w.Linef(".header flags = %d", m.Flags)
	}
	if m.Reserved != 0 {
		w.Linef(".header reserved = %d", m.Reserved)
	}
}

// style names the syscalls, and the slots of each compiled function.
func (m *Image) style(labels map[int]string) listing.Style {
	var slots map[int]string
	enter := func(offset int) {
		if f, starts := m.Symbols.Functions[offset]; starts {
			slots = map[int]string{}
			for _, v := range f.Slots {
				slots[v.At] = v.Name
			}
		}
	}
	return listing.Style{Labels: labels, Before: enter, Note: func(in isa.Instr) string {
		if in.Op == Syscall && in.Arg() < len(Services) {
			return Services[in.Arg()].Name
		} else if in.Op == LdFP || in.Op == StFP {
			return slots[in.Arg()]
		}
		return ""
	}}
}

// listBytes writes data, which starts at the given offset in its section.
func listBytes(w *listing.Writer, data []byte, origin int, labels map[int]string) {
	stops := append(slices.Sorted(maps.Keys(labels)), len(data))
	at := 0
	for _, stop := range stops {
		for at < stop {
			directive, size := spellBytes(data[at:stop])
			w.Noted("    "+directive, fmt.Sprintf("%04d", origin+at))
			at += size
		}
		if name, found := labels[at]; found {
			w.Linef("%s:", name)
			delete(labels, at)
		}
	}
}

// spellBytes returns a directive for the first bytes of data, and how many it covers.
func spellBytes(data []byte) (directive string, size int) {
	if n := run(data, len(data), isZero); n >= shortestGap {
		return fmt.Sprintf(".zero %d", n), n
	}
	if n := run(data, textPerLine, isText); n >= shortestText {
		return ".ascii " + listing.Quote(string(data[:n])), n
	}
	var values []string
	for i, c := range data[:min(len(data), bytesPerLine)] {
		if run(data[i:], shortestGap, isZero) == shortestGap || run(data[i:], shortestText, isText) == shortestText {
			break
		}
		values = append(values, fmt.Sprint(c))
	}
	return ".byte " + strings.Join(values, ", "), len(values)
}

// run counts the leading bytes of data that are in a class, up to limit.
func run(data []byte, limit int, in func(byte) bool) int {
	n := 0
	for n < min(limit, len(data)) && in(data[n]) {
		n++
	}
	return n
}

func isZero(c byte) bool { return c == 0 }
func isText(c byte) bool { return ' ' <= c && c <= '~' || c == '\n' }
