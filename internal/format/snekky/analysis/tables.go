package analysis

import (
	"encoding/binary"
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/seq"
)

// shortestTable is the fewest instructions in a Table. Less data is better made by
// code in line, which the optimiser can see through.
const shortestTable = 128

// A Table is a long run of instructions in one block that makes arrays and hashes
// of constants, as a literal of data does. It cannot fail, and takes nothing from the stack.
type Table struct {
	Start, End int
	// Results has, for each value that it leaves on the stack, the last instruction that makes that.
	Results []int
	// Records has one for each Hash instruction, in order. Those with the same keys share it.
	Records []*Record
}

// findTables gives each block its tables, unless every instruction must be seen to run.
func (p *Program) findTables() {
	if p.options.Observed {
		return
	}
	for _, b := range p.blocks {
		for i := b.Start; b.Height >= 0 && i+shortestTable <= b.End; {
			t := p.tableFrom(i, b.End)
			i = t.End + 1
			// A constant at the end may be the name of a member, which is lifted with what follows it.
			for len(t.Results) > 0 && !p.makesObject(t.Results[len(t.Results)-1]) {
				t.Results = t.Results[:len(t.Results)-1]
			}
			if len(t.Results) == 0 {
				continue
			}
			t.End = t.Results[len(t.Results)-1] + 1
			if t.End-t.Start >= shortestTable {
				b.tables = append(b.tables, &Table{t.Start, t.End, t.Results, t.Records})
			}
		}
	}
}

func (p *Program) makesObject(i int) bool { return p.Is(i, bytecode.Array) || p.Is(i, bytecode.Hash) }

// TableAt returns the table that starts at instruction i, or nil.
func (b *Block) TableAt(i int) *Table {
	if len(b.tables) == 0 {
		return nil
	}
	n, found := slices.BinarySearchFunc(b.tables, i, func(t *Table, i int) int { return t.Start - i })
	if !found {
		return nil
	}
	return b.tables[n]
}

// tableFrom returns the longest run from an instruction that could be a table.
func (p *Program) tableFrom(start, limit int) Table {
	t := Table{Start: start, End: start}
	var records map[string]*Record // by the numbers of their keys among the constants
	var keys []byte
	for ; t.End < limit; t.End++ {
		p.options.Cancel.CheckAt(t.End)
		i, rest := t.End, len(t.Results)-p.Pops(t.End)
		if rest < 0 || !p.makesConstant(i, t.Results[rest:]) {
			break
		}
		if p.Is(i, bytecode.Hash) {
			keys = keys[:0]
			for n := rest; n < len(t.Results); n += 2 {
				keys = binary.LittleEndian.AppendUint32(keys, uint32(p.Arg(t.Results[n])))
			}
			r := records[string(keys)]
			if r == nil {
				r = &Record{At: i}
				for pair := range slices.Chunk(t.Results[rest:], 2) {
					r.Keys = append(r.Keys, p.Constants[p.Arg(pair[0])].Text)
				}
				if records == nil {
					records = map[string]*Record{}
				}
				records[string(keys)] = r
			}
			t.Records = seq.Push(t.Records, r)
		}
		t.Results = seq.Push(t.Results[:rest], i)
	}
	return t
}

// makesConstant reports whether instruction i may be in a table, given the instructions in it that make its operands.
func (p *Program) makesConstant(i int, operands []int) bool {
	switch p.Opcode(i) {
	case bytecode.PushConstant:
		return !p.Pushes(i, bytecode.Function)
	case bytecode.Negate:
		return p.Pushes(operands[0], bytecode.Number)
	case bytecode.Array:
		return true
	case bytecode.Hash:
		for n := 0; n < len(operands); n += 2 {
			if !p.Pushes(operands[n], bytecode.String) {
				return false
			}
		}
		return true
	}
	return false
}

// followTable is follow for all the instructions of a table.
func (p *Program) followTable(t *Table, stack *operand) *operand {
	const mostNoted = 256 // a hash with more keys is a map, whose keys say nothing about members
	for _, r := range t.Records {
		if p.records[r.At] != nil {
			continue
		}
		p.records[r.At] = r
		p.Records = append(p.Records, r)
		for _, key := range r.Keys[:min(len(r.Keys), mostNoted)] {
			p.noteEntry(key, -1)
		}
	}
	for _, source := range t.Results {
		stack = p.pushOperand(source, stack)
	}
	return stack
}
