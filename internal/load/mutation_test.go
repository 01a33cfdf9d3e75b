package load

import (
	"context"
	"encoding/binary"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/dev/seeds"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// FuzzMutatedBytecode edits the instructions of valid programs, and runs
// whatever the verifier still accepts on every engine. It edits listings, since
// checksums and compression would undo nearly any change to a file's bytes.
//
// A failure prints the edited listing. Keep that as a seed of FuzzRead: unlike
// this target's own input, it does not change when a compiler does.
func FuzzMutatedBytecode(f *testing.F) {
	originals := originals(f)
	for i := 0; i < len(originals); i += 40 {
		f.Add(uint16(i), []byte{0, 0, 0, 0})
	}
	f.Fuzz(func(t *testing.T, choice uint16, edits []byte) {
		tryMutant(t, originals[int(choice)%len(originals)], edits)
	})
}

// TestRandomMutants is the same without the fuzzer's guidance, and many times quicker.
func TestRandomMutants(t *testing.T) {
	originals, ran := originals(t), 0
	for seed := range seeds.Take(t, 150) {
		random := rand.New(rand.NewPCG(seed, 0))
		var edits []byte
		for range 1 + random.IntN(4) {
			edits = binary.LittleEndian.AppendUint32(edits, random.Uint32())
		}
		t.Run(strconv.FormatUint(seed, 10), func(t *testing.T) {
			if tryMutant(t, originals[random.IntN(len(originals))], edits) {
				ran++
			}
		})
	}
	t.Logf("%d mutants passed the verifiers", ran)
	if ran == 0 {
		t.Fail()
	}
}

// tryMutant makes an edit for every four bytes, and reports whether the result could run.
func tryMutant(t *testing.T, m mutant, edits []byte) bool {
	m.lines = slices.Clone(m.lines)
	for edit := range slices.Chunk(edits[:min(len(edits)/4*4, 64)], 4) {
		m.edit(edit[0], int(binary.LittleEndian.Uint16(edit[1:])), int(edit[3]))
	}
	text := listing.Text(m.lines)
	if path := os.Getenv("WHELK_LAST"); path != "" { // for a crash that leaves no report
		_ = os.WriteFile(path, []byte(text), 0o666)
	}
	defer func() {
		if t.Failed() {
			t.Logf("the listing:\n%s", text)
		}
	}()
	return compareEngines(t, text)
}

// unrepeatable finds the builtins whose results differ from run to run.
var unrepeatable = regexp.MustCompile(`(?i)\b(time|sleep|random|schedule\w+)\b`)

// compareEngines reports whether a listing was fit to be compared.
func compareEngines(t *testing.T, text string) bool {
	assembled, err := Read(t.Context(), Request{Name: "mutant.asm", Data: []byte(text)})
	if !accepted(t, err) {
		return false
	}
	data, err := assembled.Encode(format.EncodeOptions{NoCompress: true})
	if !accepted(t, err) {
		return false
	}
	p, err := Read(t.Context(), Request{Name: "mutant" + assembled.Format.FileExt, Data: data})
	if !accepted(t, err) {
		return false
	}
	lines, err := p.List()
	if !accepted(t, err) || unrepeatable.MatchString(listing.Text(lines)) {
		return false
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Second)
	defer cancel()
	result := formattest.Compare(impatient{t, ctx}, p.Module, formattest.Setup{
		Stdin: "12\nword\n", Stress: true, Limits: vm.Limits{Steps: 3000, Memory: 8 << 20, Stack: 1 << 20, Output: 1 << 16},
	})
	if result.Failure != nil {
		p.Explain(result.Failure).(*Failure).Render(false) //nolint:errorlint // Explain wraps nothing
	}
	return true
}

// accepted fails the test for any error but a rejection.
func accepted(t *testing.T, err error) bool {
	t.Helper()
	if status := Status(err); status != 0 && status != StatusRejected && status != StatusUsage {
		t.Fatal(err)
	}
	return err == nil
}

// An impatient test gives up on a program that does much in few steps.
type impatient struct {
	*testing.T
	ctx context.Context
}

func (t impatient) Context() context.Context { return t.ctx }

func (t impatient) Fatalf(format string, args ...any) {
	t.Helper()
	if t.ctx.Err() != nil {
		t.Skip("out of time")
	}
	t.T.Fatalf(format, args...)
}

// A mutant is a listing that is being edited.
type mutant struct {
	set   *isa.Set
	lines []listing.Line
}

// originals returns the listings of the shorter conformance cases.
func originals(f testing.TB) (all []mutant) {
	paths, _ := filepath.Glob("../../testdata/conformance/*/*")
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil || !slices.Contains(Extensions(), filepath.Ext(path)) {
			continue
		}
		p, err := Read(f.Context(), Request{Name: filepath.ToSlash(path), Data: data, Imports: Disk})
		if err != nil {
			continue
		}
		lines, err := p.List()
		lines = slices.DeleteFunc(lines, func(l listing.Line) bool { return strings.HasPrefix(strings.TrimSpace(l.Text)+";", ";") })
		if err == nil && len(lines) < 600 && !unrepeatable.MatchString(listing.Text(lines)) {
			all = append(all, mutant{p.Format.Instructions, lines})
		}
	}
	if len(all) < 100 {
		f.Fatalf("only %d programs to mutate", len(all))
	}
	return all
}

var (
	number      = regexp.MustCompile(`-?\b\d+\b`)
	edgeNumbers = []int64{0, 1, -1, 2, 3, 31, 32, 63, 64, 255, 65535, 1<<31 - 1, -1 << 31, 1<<32 - 1, 1<<63 - 1, -1 << 63}
)

// edit changes the line at a place, in one of several ways. Most of them keep
// the height of the stack, or the verifiers would accept few mutants.
func (m *mutant) edit(way byte, place, n int) {
	at := place % len(m.lines)
	line, other := m.lines[at], m.lines[(at+1+n)%len(m.lines)]
	code, _, _ := strings.Cut(line.Text, ";")
	name, operands, _ := strings.Cut(strings.TrimSpace(code), " ")
	way %= 8
	switch {
	case way < 2 || !line.Instr:
		m.lines[at].Text = number.ReplaceAllStringFunc(code, func(old string) string {
			if value, _ := strconv.ParseInt(old, 10, 64); way%2 == 0 {
				return strconv.FormatInt(value+int64(n%8-4), 10)
			}
			return strconv.FormatInt(edgeNumbers[n%len(edgeNumbers)], 10)
		})
	case way == 2:
		m.lines[at].Text = m.sibling(name, n) + " " + operands
	case way == 3:
		m.lines[at] = m.lookalike(name, at+n)
	case way == 4 && at+1 < len(m.lines):
		m.lines[at], m.lines[at+1] = m.lines[at+1], line
	case way == 5 && other.Instr:
		m.lines = slices.Insert(m.lines, at, other)
	case way == 6 && other.Instr:
		m.lines[at] = other
	case way == 7:
		m.lines = slices.Delete(m.lines, at, at+1)
	}
}

// alike reports whether two instructions do the same to the height of the stack.
func alike(a, b *isa.Op) bool { return a != nil && b != nil && a.Pushes-a.Pops == b.Pushes-b.Pops }

// sibling returns the name of an op that could take the named one's place and operands.
func (m *mutant) sibling(name string, n int) string {
	old := m.set.Named(name)
	names := []string{name}
	for _, op := range m.set.Ops {
		if alike(op, old) && len(op.Operands) == len(old.Operands) {
			names = append(names, op.Name)
		}
	}
	return names[n%len(names)]
}

// lookalike returns the first instruction past a line that could take the named one's place.
func (m *mutant) lookalike(name string, from int) listing.Line {
	old := m.set.Named(name)
	for i := range m.lines {
		if line := m.lines[(from+1+i)%len(m.lines)]; line.Instr && alike(m.set.Named(strings.Fields(line.Text)[0]), old) {
			return line
		}
	}
	return listing.Line{}
}
