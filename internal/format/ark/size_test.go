package ark_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format/ark"
	"github.com/whelkvm/whelk/internal/format/ark/lift"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/lift/lifter"
)

// numbered returns some copies of a text, each with its own number in place of every "#", and the next in place of "#+1".
func numbered(text string, copies int) string {
	var all strings.Builder
	for i := range copies {
		all.WriteString(strings.NewReplacer("#+1", fmt.Sprint(i+1), "#", fmt.Sprint(i)).Replace(text))
	}
	return all.String()
}

// Each of these prints its n. They pass the bounds at which the analysis or the lifter changes its ways.
var growingPrograms = map[string]func(n int) string{
	"methods that see all the fields": func(n int) string {
		return "(let make (fun () {" + numbered("(mut f# 0) (let m# '(count))", n) + "(let count '{" + numbered("(set f# (+ f# 1))", n) + "})" +
			"(fun (&count" + numbered("&f# &m#", n) + ") ())})) (let o (make)) (mut f0 nil)" + numbered("(o.m#)", n) + "('(puts (if (nil? f0) o.f0 f0)))"
	},
	"a chain of local functions": func(n int) string {
		return "((fun () {" + numbered("(let f# '(+ 1 (f#+1)))", n) + fmt.Sprintf("(let f%d '0) (puts (f0))}))", n)
	},
	"objects of many kinds in one variable": func(n int) string {
		return "(mut sum 0) (mut o nil) (let use '(set sum (+ sum (o.get))))" +
			numbered("((fun (v#) {(let get 'v#) (set o (fun (&v# &get) ()))}) 1) (use)", n) + "(puts sum)"
	},
	"two tables that meet": func(n int) string {
		return "(let a [" + numbered("(fun (x) (+ x 1))", n) + "]) (let b [" + numbered(`(fun (x) "#")`, n) + `]) ((@ b 0) "")` +
			"(mut i 0) (while (< i (len a)) (set i ((@ (concat a b) i) i))) (puts i)"
	},
	"nested loops over lists": func(n int) string {
		return "(mut all [])" + numbered("(mut l# []) (while (empty? l#) {(set l# (append l# 1))", n) + numbered("(set all (concat all l#))})", n) + "(puts (len all))"
	},
}

func TestLiftedCodeGrowsLinearly(t *testing.T) {
	const n = 80
	for name, program := range growingPrograms {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if got := formattest.Run(t, ark.Format, program(n), formattest.Setup{Stress: true}); got.Output != fmt.Sprint(n) {
				t.Errorf("it printed %q and ended with %q", got.Output, got.Message())
			}
			size := func(n int) int { return lift.Lift(compileText(t, program(n)), lifter.Options{}).Size() }
			if small, large := size(n), size(10*n); large > 12*small {
				t.Errorf("ten times the text takes the size from %d to %d", small, large)
			}
		})
	}
}

func TestALiteralThatIsUpdatedIsNewEachTime(t *testing.T) {
	for _, rows := range []int{1, 2, 40} {
		literal := "[" + numbered(`[# "row" [# nil] []]`, rows) + "]"
		for update, want := range map[string]string{
			"(len l)": `[0 "row" [0 nil] []]`,
			"(set l (list:setAt l 0 (+ (toString (head l)) \"!\")))":                                                 `[0 "row" [0 nil] []]!`,
			"(set l (list:setAt l 0 (append (@ l 0) 1)))":                                                            `[0 "row" [0 nil] [] 1]`,
			"(set l (list:setAt l 0 (list:setAt (@ l 0) 2 (list:setAt (@ (@ l 0) 2) 0 (+ 1 (@ (@ (@ l 0) 2) 0))))))": `[0 "row" [1 nil] []]`,
		} {
			program := "(let f (fun () {(mut l " + literal + ") " + update + " (print (head l))})) (f) (f)"
			if got := formattest.Run(t, ark.Format, program, formattest.Setup{Stress: true}); got.Output != want+"\n"+want+"\n" {
				t.Errorf("%s\nprinted %q and ended with %q", program, got.Output, got.Message())
			}
		}
	}
}

func TestALiteralTakesNoCodeButAllItsSteps(t *testing.T) {
	const rows, stepsPerRow = 500, 3
	for _, use := range []string{"(print (len l))", "(print (len (list:setAt l 0 (append (@ l 0) 1))))"} {
		program := func(rows int) string { return "(let l [" + numbered(`[# "row #"]`, rows) + "]) " + use }
		size := func(rows int) int { return lift.Lift(compileText(t, program(rows)), lifter.Options{}).Size() }
		steps := func(rows int) int64 { return formattest.Run(t, ark.Format, program(rows), formattest.Setup{}).Steps }
		if size(2*rows) != size(rows) {
			t.Errorf("%s: the size goes from %d to %d", use, size(rows), size(2*rows))
		}
		if more := steps(2*rows) - steps(rows); more != rows*stepsPerRow {
			t.Errorf("%s: %d more rows take %d more steps", use, rows, more)
		}
	}
}
