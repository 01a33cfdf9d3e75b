// Command bench measures whelk against other implementations, and prints the
// results as Markdown. Run it from the repository's root:
//
//	go run -C bench .
//
// There are three suites of programs. A kernel is a tight loop or two, and an
// application is a longer program written as its language's users would write
// it. Each is a folder that holds the program in several languages, and the
// output that they must all give. A cliff is a folder that holds an idiom and a
// near twin, which should take about as long. Naming programs, as in
// -applications json,life, leaves out the other suites unless -parts has them.
//
// The parts startup and cold run generated programs: the first to time large
// programs that do next to nothing, and the second to put such code ahead of a
// hot program.
//
// Every figure is for a whole process, start-up and compilation included. The
// runs of one program take turns, so that a change in the machine's speed
// affects them alike, and the best time counts.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"slices"
	"strings"
	"time"
)

// The parts of a run. The first two run the kernels.
const (
	partNative       = "native"
	partInterp       = "interp"
	partStartUp      = "startup"
	partApplications = "applications"
	partCliffs       = "cliffs"
	partCold         = "cold"
)

// A suite is a folder of programs, and the flag of the same name that picks some of them.
type suite struct {
	parts    []string // what a run does if it has that flag and does not name its parts
	programs []program
	chosen   []string
}

func (s *suite) chosenPrograms() []program {
	return slices.DeleteFunc(slices.Clone(s.programs), func(p program) bool { return !slices.Contains(s.chosen, p.name) })
}

type options struct {
	kernels, applications, cliffs suite
	formats, peers, parts         []string
	schedule
	whelk, chart, keep string
}

func main() {
	log.SetFlags(0)
	o, err := parseFlags(flag.CommandLine, os.Args[1:])
	if err == nil {
		err = run(o, os.Stdout)
	}
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

func parseFlags(flags *flag.FlagSet, args []string) (*options, error) {
	o := &options{
		kernels:      suite{parts: []string{partNative, partInterp, partStartUp}},
		applications: suite{parts: []string{partApplications}},
		cliffs:       suite{parts: []string{partCliffs}},
	}
	suites := map[string]*suite{"kernels": &o.kernels, "applications": &o.applications, "cliffs": &o.cliffs}
	for name, s := range suites {
		var err error
		s.programs, err = findPrograms(name)
		if err != nil {
			return nil, err
		}
		choiceFlag(flags, &s.chosen, name, namesOf(s.programs, func(p program) string { return p.name }))
	}
	choiceFlag(flags, &o.formats, "formats", namesOf(languages, func(l language) string { return l.format }))
	choiceFlag(flags, &o.peers, "peers", namesOf(peers, func(p peer) string { return p.id }))
	choiceFlag(flags, &o.parts, "parts", []string{partNative, partInterp, partStartUp, partApplications, partCliffs, partCold})
	flags.IntVar(&o.runs, "runs", 5, "take the best of this many runs, or of fewer for a program that takes seconds")
	flags.DurationVar(&o.limit, "limit", time.Minute, "stop any program after this long")
	flags.DurationVar(&o.patience, "patience", 2*time.Second,
		"stop a Go script engine after this long, once it has also taken longer than whelk's interpreter")
	flags.StringVar(&o.whelk, "whelk", "", "measure this `binary` rather than build one")
	flags.StringVar(&o.chart, "chart", "", "draw the native engine's times in this SVG `file`")
	flags.StringVar(&o.keep, "keep", "", "write the generated programs to this `folder`, and leave them there")
	if err := flags.Parse(args); err != nil {
		return nil, err
	}
	if flags.NArg() > 0 || o.runs < 1 {
		flags.Usage()
		os.Exit(2)
	}

	var implied []string
	hasParts := false
	flags.Visit(func(f *flag.Flag) {
		hasParts = hasParts || f.Name == "parts"
		if s := suites[f.Name]; s != nil {
			implied = append(implied, s.parts...)
		}
	})
	if !hasParts && implied != nil {
		o.parts = implied
	}
	return o, nil
}

func namesOf[T any](items []T, name func(T) string) []string {
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = name(item)
	}
	return names
}

// choiceFlag defines a flag that picks some of the names, and by default all.
func choiceFlag(flags *flag.FlagSet, chosen *[]string, flagName string, names []string) {
	*chosen = names
	all := strings.Join(names, ",")
	flags.Func(flagName, "a `list` from "+all+" (default all)", func(list string) error {
		*chosen = strings.FieldsFunc(list, func(r rune) bool { return r == ',' })
		for _, name := range *chosen {
			if !slices.Contains(names, name) {
				return fmt.Errorf("%s is not one of %s", name, all)
			}
		}
		return nil
	})
}

func run(o *options, out io.Writer) error {
	scratch, err := os.MkdirTemp("", "whelk-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if o.whelk == "" {
		o.whelk, err = goBuild("..", "./cmd/whelk", scratch)
		if err != nil {
			return err
		}
	}

	r := &results{kernels: raceAll(o.kernels.chosenPrograms(), enterKernels(o, scratch), o.schedule)}
	if slices.Contains(o.parts, partApplications) {
		r.applications = raceAll(o.applications.chosenPrograms(), enterApplications(o, scratch), o.schedule)
	}
	if slices.Contains(o.parts, partCliffs) {
		r.cliffs, err = measureCliffs(o, scratch)
		if err != nil {
			return err
		}
	}
	if slices.Contains(o.parts, partStartUp) {
		r.startUp, err = measureStartUp(o, scratch)
		if err != nil {
			return err
		}
	}
	if slices.Contains(o.parts, partCold) {
		r.dilutions, err = measureDilutions(o, scratch)
		if err != nil {
			return err
		}
	}
	r.write(out)
	if o.chart != "" {
		if err := os.WriteFile(o.chart, r.kernels.chart(), 0o666); err != nil {
			return err
		}
	}
	return errors.Join(r.failures()...)
}
