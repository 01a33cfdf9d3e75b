package main

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"
)

// write prints the results as sections of a Markdown page.
func (r *results) write(w io.Writer) {
	fmt.Fprintf(w, "Measured on %s.\n", machine())
	var skipped []string
	for _, c := range slices.Concat(r.kernels.contenders, r.applications.contenders) {
		if c.absent != nil && !slices.Contains(skipped, c.name) {
			skipped = append(skipped, c.name)
			fmt.Fprintf(w, "\n%s was skipped: %v.\n", c.name, c.absent)
		}
	}
	r.applications.writeNative(w, "Applications", "Peak memory of the applications")
	r.kernels.writeNative(w, "Native code", "Peak memory")
	if k := &r.kernels; len(k.inClass(whelkInterp)) > 0 && len(k.rows) > 0 {
		k.writeTimes(w, "The portable interpreter", k.inClass(whelkInterp), slices.Concat(k.yardsticks(lua54), k.inClass(goEngine)))
	}
	if len(r.cliffs) > 0 {
		writeCliffs(w, r.cliffs)
	}
	if r.startUp != nil {
		r.startUp.write(w)
	}
	if len(r.dilutions) > 0 {
		writeDilutions(w, r.dilutions)
	}
}

func (s *standings) writeNative(w io.Writer, timesTitle, memoryTitle string) {
	native, others := s.inClass(whelkNative), s.inClass(yardstick)
	if len(native) == 0 || len(s.rows) == 0 {
		return
	}
	s.writeTimes(w, timesTitle, native, others)
	fmt.Fprintf(w, "\n## %s\n", memoryTitle)
	s.writeFigures(w, "MiB resident", slices.Concat(native, others), func(t *trial) string { return t.memory.String() })
}

func machine() string {
	processor := "an unknown processor"
	info, _ := os.ReadFile("/proc/cpuinfo")
	for line := range strings.Lines(string(info)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			processor = strings.TrimSpace(value)
		}
	}
	return fmt.Sprintf("%s, %d cores, %s/%s, %s", processor, runtime.NumCPU(), runtime.GOOS, runtime.GOARCH, runtime.Version())
}

func contenderName(c *contender) string { return c.name }

func (s *standings) writeTimes(w io.Writer, title string, own, others []*contender) {
	fmt.Fprintf(w, "\n## %s\n", title)
	s.writeFigures(w, "seconds", slices.Concat(own, others), (*trial).seconds)
	if len(others) == 0 {
		return
	}
	fmt.Fprint(w, "\nwhelk's time over each peer's: the geometric mean of the programs that both have, then the worst program.\n")
	writeHeader(w, "format", namesOf(others, contenderName))
	for _, c := range own {
		writeRow(w, c.name, namesOf(others, func(other *contender) string { return s.compare(c, other).String() }))
	}
}

func (s *standings) writeFigures(w io.Writer, unit string, columns []*contender, figure func(*trial) string) {
	writeHeader(w, unit, namesOf(columns, contenderName))
	for _, row := range s.rows {
		writeRow(w, row.name, namesOf(columns, func(c *contender) string { return row.trials[c].cell(figure) }))
	}
}

func writeCliffs(w io.Writer, cliffs []cliff) {
	fmt.Fprintf(w, "\n## Cliffs\n\nEach idiom's time and peak memory are divided by those of its twin. "+
		"Its growth is how many times as long it takes at %d times its size.\n", scale)
	writeHeader(w, "idiom", []string{"format", "seconds", "twin's seconds", "time", "memory", "growth"})
	for _, c := range cliffs {
		writeRow(w, c.name, []string{c.format, c.idiom.cell((*trial).seconds), c.twin.cell((*trial).seconds),
			timeRatio(c.idiom, c.twin), memoryRatio(c.idiom, c.twin), timeRatio(c.scaled, c.idiom)})
	}
}

func (t *trial) finished() bool { return t != nil && t.err == nil && !t.stopped }

func timeRatio(t, base *trial) string {
	if !base.finished() {
		return "–"
	}
	return t.cell(func(t *trial) string {
		times := fmt.Sprintf("%.1f×", t.time.Seconds()/base.time.Seconds())
		if t.stopped {
			return "more than " + times
		}
		return times
	})
}

func memoryRatio(t, base *trial) string {
	if !t.finished() || !base.finished() {
		return "–"
	}
	times := fmt.Sprintf("%.1f×", float64(t.memory.bytes)/float64(base.memory.bytes))
	switch {
	case base.memory.bytes == 0 || t.memory.bound && base.memory.bound:
		return "?"
	case t.memory.bound:
		return "≤ " + times
	case base.memory.bound:
		return "≥ " + times
	}
	return times
}

func (s *startUp) write(w io.Writer) {
	fmt.Fprintf(w, "\n## Start-up\n\nAn empty Go program takes %s ms. A generated program has its CPU time, "+
		"that time over its Lua twin's, and its peak memory.\n", milliseconds(s.emptyGo.time))
	writeHeader(w, "milliseconds", append(namesOf(s.languages, func(l language) string { return l.format }), lua54))
	writeTrials := func(name string, trials []*trial, twin *trial, figure func(*trial) string) {
		writeRow(w, name, namesOf(slices.Concat(trials, []*trial{twin}), func(t *trial) string { return t.cell(figure) }))
	}
	writeTrials("hello world", s.hello, nil, func(t *trial) string {
		return fmt.Sprintf("%s (%.2f× empty)", milliseconds(t.time), t.time.Seconds()/s.emptyGo.time.Seconds())
	})
	for i, shape := range shapes {
		twin := s.twins[i]
		writeTrials(shape.name, s.generated[i], twin, func(t *trial) string {
			switch {
			case t.stopped:
				return "more than " + milliseconds(t.time)
			case t == twin || !twin.finished():
				return fmt.Sprintf("%s (%s MiB)", milliseconds(t.cpu), t.memory)
			}
			return fmt.Sprintf("%s (%.1f×, %s MiB)", milliseconds(t.cpu), t.cpu.Seconds()/twin.cpu.Seconds(), t.memory)
		})
	}
}

func writeDilutions(w io.Writer, dilutions []dilution) {
	fmt.Fprint(w, "\n## Hot code after cold code\n\nThe CPU time of a program that follows ordinary lines, "+
		"less that of those lines, is divided by its time alone.\n")
	writeHeader(w, "program", append([]string{"format", "milliseconds alone"},
		namesOf(coldLines, func(lines int) string { return fmt.Sprintf("after %d lines", lines) })...))
	for _, d := range dilutions {
		cells := []string{d.format, d.hot.cell(func(t *trial) string { return milliseconds(t.cpu) })}
		for i, cold := range d.cold {
			cells = append(cells, d.both[i].cell(func(both *trial) string {
				if !d.hot.finished() || !cold.finished() || both.stopped {
					return "–"
				}
				return fmt.Sprintf("%.2f×", (both.cpu-cold.cpu).Seconds()/d.hot.cpu.Seconds())
			}))
		}
		writeRow(w, d.name, cells)
	}
}

func writeHeader(w io.Writer, corner string, columns []string) {
	fmt.Fprintln(w)
	writeRow(w, corner, columns)
	fmt.Fprintf(w, "|---%s|\n", strings.Repeat("|--:", len(columns)))
}

func writeRow(w io.Writer, name string, cells []string) {
	fmt.Fprintf(w, "| %s | %s |\n", name, strings.Join(cells, " | "))
}

// cell returns a figure of t, or why there is none.
func (t *trial) cell(figure func(*trial) string) string {
	switch {
	case t == nil:
		return "–"
	case t.tooLarge:
		return "over the format's limits"
	case t.outOfMemory:
		return "over the memory limit"
	case t.err != nil:
		return "failed"
	}
	return figure(t)
}

func (t *trial) seconds() string {
	if t.stopped {
		return fmt.Sprintf("more than %.3g", t.time.Seconds())
	}
	return fmt.Sprintf("%.3f", t.time.Seconds())
}

func milliseconds(d time.Duration) string {
	if d < 10*time.Millisecond {
		return fmt.Sprintf("%.2f", d.Seconds()*1000)
	}
	return fmt.Sprint(d.Round(time.Millisecond).Milliseconds())
}

func (m memory) String() string {
	switch mib := float64(m.bytes) / (1 << 20); {
	case m.bytes == 0:
		return "?"
	case m.bound:
		return fmt.Sprintf("≤ %.1f", mib)
	default:
		return fmt.Sprintf("%.1f", mib)
	}
}

func (q ratio) String() string {
	bound := ""
	switch {
	case q.programs == 0:
		return "–"
	case q.lower && q.higher:
		return "?"
	case q.lower:
		bound = "≤ "
	case q.higher:
		bound = "≥ "
	}
	return fmt.Sprintf("**%s%.2f** (%[1]s%.2[3]f, %s)", bound, q.mean, q.worst, q.worstProgram)
}
