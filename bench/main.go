// Command bench measures whelk against other implementations, and prints the
// results as Markdown. Run it from the repository's root:
//
//	go run -C bench .
//
// A kernel is a folder in kernels that holds one program in several languages,
// and the output that they must all give. Every figure is for a whole process,
// start-up and compilation included. The runs of one kernel take turns, so that
// a change in the machine's speed affects them alike, and the best time counts.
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

// The parts of a run.
const (
	partNative  = "native"
	partInterp  = "interp"
	partStartUp = "startup"
)

type options struct {
	kernels, formats, peers, parts []string
	schedule
	whelk, chart string
}

func main() {
	log.SetFlags(0)
	kernels, err := findKernels("kernels")
	if err == nil {
		err = run(parseFlags(kernels), kernels, os.Stdout)
	}
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

func parseFlags(kernels []kernel) *options {
	o := new(options)
	choiceFlag(&o.kernels, "kernels", namesOf(kernels, func(k kernel) string { return k.name }))
	choiceFlag(&o.formats, "formats", namesOf(languages, func(l language) string { return l.format }))
	choiceFlag(&o.peers, "peers", namesOf(peers, func(p peer) string { return p.id }))
	choiceFlag(&o.parts, "parts", []string{partNative, partInterp, partStartUp})
	flag.IntVar(&o.runs, "runs", 5, "take the best of this many runs, or of fewer for a program that takes seconds")
	flag.DurationVar(&o.limit, "limit", time.Minute, "stop any program after this long")
	flag.DurationVar(&o.patience, "patience", 2*time.Second,
		"stop a Go script engine after this long, once it has also taken longer than whelk's interpreter")
	flag.StringVar(&o.whelk, "whelk", "", "measure this `binary` rather than build one")
	flag.StringVar(&o.chart, "chart", "", "draw the native engine's times in this SVG `file`")
	flag.Parse()
	if flag.NArg() > 0 || o.runs < 1 {
		flag.Usage()
		os.Exit(2)
	}
	return o
}

func namesOf[T any](items []T, name func(T) string) []string {
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = name(item)
	}
	return names
}

// choiceFlag defines a flag that picks some of the names, and by default all.
func choiceFlag(chosen *[]string, flagName string, names []string) {
	*chosen = names
	all := strings.Join(names, ",")
	flag.Func(flagName, "a `list` from "+all+" (default all)", func(list string) error {
		*chosen = strings.FieldsFunc(list, func(r rune) bool { return r == ',' })
		for _, name := range *chosen {
			if !slices.Contains(names, name) {
				return fmt.Errorf("%s is not one of %s", name, all)
			}
		}
		return nil
	})
}

func run(o *options, kernels []kernel, out io.Writer) error {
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

	r := &results{contenders: enter(o, scratch)}
	for _, k := range kernels {
		if slices.Contains(o.kernels, k.name) && len(r.contenders) > 0 {
			log.Print(k.name)
			r.rows = append(r.rows, k.race(r.contenders, o.schedule))
		}
	}
	if slices.Contains(o.parts, partStartUp) {
		r.startUp, err = measureStartUp(o, scratch)
		if err != nil {
			return err
		}
	}
	r.write(out)
	if o.chart != "" {
		if err := os.WriteFile(o.chart, r.chart(), 0o666); err != nil {
			return err
		}
	}
	return errors.Join(r.failures()...)
}
