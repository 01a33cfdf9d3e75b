package ark_test

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format/ark"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/std"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/lift/lifter"
)

func TestConformance(t *testing.T) {
	formattest.Cases(t, ark.Format, "../../../testdata/conformance/ark")
}

func TestDocuments(t *testing.T) { formattest.Documents(t, ark.Format, "../../..") }

func TestNamesOfAFaultyFile(t *testing.T) {
	formattest.Names(t, ark.Format, `!{define (name ...body) (let name (fun () {...body}))} !{size 2}
		(mut n size)
		(define twice (later n) missing)
		(let box (fun (n) (fun (&n) n)))
		(print (box 1).n (twice) (twice)))
		(let later (fun (m) (set n m`,
		"macro define 1 <- 3", "parameter name 1 <- 1", "parameter body 1 <- 1", "macro size 1 <- 2", "variable n 2 <- 3 5 6",
		"function twice 3 <- 5 5", "unknown missing <- 3", "function box 4 <- 5", "parameter n 4 <- 4 4", "undeclared print <- 5",
		"function later 6 <- 3", "parameter m 6 <- 6")
}

func TestExamples(t *testing.T) { formattest.Cases(t, ark.Format, "../../../examples") }

// Each line of a file is a program, then " ==> " and what it prints, or " !!> "
// and part of its run-time error. A line that is only an import applies to those after it.
func TestBehaviour(t *testing.T) {
	for _, name := range []string{"operators", "scopes", "builtins", "library"} {
		data, err := os.ReadFile("testdata/" + name + ".txt")
		if err != nil {
			t.Fatal(err)
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			imports := ""
			for line := range strings.Lines(string(data)) {
				line = strings.TrimSuffix(line, "\n")
				if program, want, found := strings.Cut(line, " ==> "); found {
					if got := formattest.Run(t, ark.Format, imports+program, formattest.Setup{Stress: true}); got.Failure != nil || strings.TrimSpace(got.Output) != want {
						t.Errorf("%s\nprinted %q and ended with %q", line, got.Output, got.Message())
					}
				} else if program, want, found := strings.Cut(line, " !!> "); found {
					if got := formattest.Run(t, ark.Format, imports+program, formattest.Setup{}); got.Status() != 70 || !strings.Contains(got.Message(), want) {
						t.Errorf("%s\nended with %q", line, got.Message())
					}
				} else if strings.HasPrefix(line, "(import") {
					imports = line
				} else if line != "" && line[0] != '#' {
					t.Errorf("%s expects nothing", line)
				}
			}
		})
	}
}

func TestManual(t *testing.T) {
	data, err := os.ReadFile("../../../docs/ark.md")
	if err != nil {
		t.Fatal(err)
	}
	manual := string(data)
	var wanted []string
	for _, op := range bytecode.Set.Ops {
		operand := ""
		for _, o := range op.Operands {
			operand = o.Role.String()
		}
		wanted = append(wanted, fmt.Sprintf("| %02X | `%s` | %s | %s |\n", op.Code, op.Name, operand, op.Doc))
	}
	for b := range bytecode.Builtins {
		wanted = append(wanted, "`"+b.String())
	}
	for _, file := range std.Names() {
		for _, definition := range regexp.MustCompile(`(?m)^\(let (\S+)`).FindAllStringSubmatch(std.Open(file).Text, -1) {
			wanted = append(wanted, "`"+definition[1])
		}
	}
	for _, text := range wanted {
		if !strings.Contains(manual, text) {
			t.Errorf("the manual lacks %s", text)
		}
	}
	for _, sample := range regexp.MustCompile("(?s)```ark\n(.*?)```\n```output\n(.*?)```").FindAllStringSubmatch(manual, -1) {
		if got := formattest.Run(t, ark.Format, sample[1], formattest.Setup{}); got.Output != sample[2] {
			t.Errorf("%s\nprinted\n%s%s", sample[1], got.Output, got.Message())
		}
	}
}

// BenchmarkTranslate takes 10,000 lines from source to the IR.
func BenchmarkTranslate(b *testing.B) {
	const function = `(let fN (fun (a b) {
		(mut s 0)
		(mut l [1 2 N])
		(while (< s a) {
			(set l (list:setAt l (mod s 3) (+ b s)))
			(if (= 0 (mod s 2)) (set b (+ b (@ l 1))) (set b (- b N)))
			(set s (+ s 1))})
		(+ b (len l))}))
	(print (fN 5 N))
	`
	var text strings.Builder
	for i := range 1000 {
		text.WriteString(strings.ReplaceAll(function, "N", fmt.Sprint(i)) + "\n")
	}
	b.ReportAllocs()
	for b.Loop() {
		if _, err := formattest.Compile(b, ark.Format, text.String()).Lift(lifter.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
