package profile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/tool/debug"
)

// A row is the time spent in a function or on a line: by itself, and with all that it called.
type row struct {
	name        string
	self, total time.Duration
	counted     *Stack // the last one in total, which recursion must not add to twice
}

// Report lists the functions and the lines that took longest, at most top of
// each. Code with no source positions has instructions in place of lines.
func (p *Profile) Report(code *debug.Code, top int) string {
	var (
		whole   time.Duration
		samples int64
	)
	for _, s := range p.Stacks {
		whole, samples = whole+s.Time, samples+s.Samples
	}
	if whole == 0 {
		return source.Printable(p.Name) + " ended before a sample could be taken\n"
	}
	var b strings.Builder
	fmt.Fprintf(&b, "%s: %s in %d samples\n", source.Printable(p.Name), spell(whole), samples)
	table := func(title string, rows []*row) {
		fmt.Fprintf(&b, "\n%9s %6s %9s %6s  %s\n", "self", "", "total", "", title)
		for _, r := range rows[:min(top, len(rows))] {
			fmt.Fprintf(&b, "%9s %5.1f%% %9s %5.1f%%  %s\n", spell(r.self), 100*float64(r.self)/float64(whole),
				spell(r.total), 100*float64(r.total)/float64(whole), source.Printable(r.name))
		}
	}
	table("function", p.tally(func(f *load.Frame) string { return f.Function }))
	table("line", p.tally(func(f *load.Frame) string {
		if f.Position.Line == 0 {
			return f.String() + "  " + code.At(f.Place).Spelling()
		}
		return strings.TrimSpace(fmt.Sprintf("%s:%d  %s", f.Position.File, f.Position.Line, debug.SourceLine(f.Location)))
	}))
	return b.String()
}

// tally sums the time of the frames that share a name, and puts the longest first.
func (p *Profile) tally(nameOf func(*load.Frame) string) (rows []*row) {
	byName, byFrame := map[string]*row{}, map[*load.Frame]*row{}
	for _, s := range p.Stacks {
		for _, f := range s.Frames {
			if byFrame[f] == nil {
				name := nameOf(f)
				if byName[name] == nil {
					byName[name] = &row{name: name}
					rows = append(rows, byName[name])
				}
				byFrame[f] = byName[name]
			}
			if r := byFrame[f]; r.counted != s {
				r.total, r.counted = r.total+s.Time, s
			}
		}
		byFrame[s.Frames[0]].self += s.Time
	}
	slices.SortStableFunc(rows, func(a, b *row) int { return cmp.Or(cmp.Compare(b.self, a.self), cmp.Compare(b.total, a.total)) })
	return rows
}

func spell(d time.Duration) string {
	if d >= time.Second {
		return fmt.Sprintf("%.2fs", d.Seconds())
	}
	return fmt.Sprintf("%.2fms", 1000*d.Seconds())
}
