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
	for _, c := range r.contenders {
		if c.absent != nil {
			fmt.Fprintf(w, "\n%s was skipped: %v.\n", c.name, c.absent)
		}
	}
	if native := r.inClass(whelkNative); len(native) > 0 && len(r.rows) > 0 {
		others := r.inClass(yardstick)
		r.writeTimes(w, "Native code", native, others)
		fmt.Fprint(w, "\n## Peak memory\n")
		r.writeKernels(w, "MiB resident", slices.Concat(native, others), func(t *trial) string { return t.memory.String() })
	}
	if interp := r.inClass(whelkInterp); len(interp) > 0 && len(r.rows) > 0 {
		r.writeTimes(w, "The portable interpreter", interp, slices.Concat(r.yardsticks(lua54), r.inClass(goEngine)))
	}
	if r.startUp != nil {
		r.startUp.write(w)
	}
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

func (r *results) writeTimes(w io.Writer, title string, own, others []*contender) {
	fmt.Fprintf(w, "\n## %s\n", title)
	r.writeKernels(w, "seconds", slices.Concat(own, others), (*trial).seconds)
	if len(others) == 0 {
		return
	}
	fmt.Fprint(w, "\nwhelk's time over each peer's: the geometric mean of the kernels that both have, then the worst kernel.\n")
	writeHeader(w, "format", namesOf(others, contenderName))
	for _, c := range own {
		writeRow(w, c.name, namesOf(others, func(other *contender) string { return r.compare(c, other).String() }))
	}
}

func (r *results) writeKernels(w io.Writer, unit string, columns []*contender, figure func(*trial) string) {
	writeHeader(w, unit, namesOf(columns, contenderName))
	for _, row := range r.rows {
		writeRow(w, row.kernel, namesOf(columns, func(c *contender) string { return row.trials[c].cell(figure) }))
	}
}

func (s *startUp) write(w io.Writer) {
	fmt.Fprintf(w, "\n## Start-up\n\nAn empty Go program takes %s ms. For the generated programs the time is that to the first output.\n",
		milliseconds(s.emptyGo.time))
	writeHeader(w, "milliseconds", namesOf(s.languages, func(l language) string { return l.format }))
	writeTrials := func(name string, trials []*trial, figure func(*trial) string) {
		writeRow(w, name, namesOf(trials, func(t *trial) string { return t.cell(figure) }))
	}
	writeTrials("hello world", s.hello, func(t *trial) string {
		return fmt.Sprintf("%s (%.2f× empty)", milliseconds(t.time), t.time.Seconds()/s.emptyGo.time.Seconds())
	})
	for i, shape := range shapes {
		writeTrials(shape.name, s.generated[i], func(t *trial) string {
			if t.stopped {
				return "more than " + milliseconds(t.time)
			}
			return fmt.Sprintf("%s (%s MiB)", milliseconds(t.firstOutput), t.memory)
		})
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
	case q.kernels == 0:
		return "–"
	case q.lower && q.higher:
		return "?"
	case q.lower:
		bound = "≤ "
	case q.higher:
		bound = "≥ "
	}
	return fmt.Sprintf("**%s%.2f** (%[1]s%.2[3]f, %s)", bound, q.mean, q.worst, q.worstKernel)
}
