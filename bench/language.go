package main

import (
	"fmt"
	"slices"
	"strings"
)

// A language is the source language of one of whelk's formats, with the pieces
// that generated programs are made of. In every language they do what
// functionResult and stepResult do.
type language struct {
	format, ext string
	dynamic     bool   // the applications are written in it
	hello       string // prints 42
	function    string // ten lines; takes its number and a constant
	call        string // one line that passes x through the function with a number
	step        string // two lines that change x; takes a constant
	main        string // takes the lines that change x, which starts as 1 and is then printed
}

var languages = []language{
	{
		format: "snail", ext: ".sn",
		hello: "fn main() { println(42); }\n",
		function: "fn f%d(x: i32) -> i32 {\n let s: i32 = x;\n let i: i32 = 0;\n while (i < 3) {\n  s = (s * 31 + %d) %% 9973;\n" +
			"  if (s > 5000) { s = s - i; }\n  i = i + 1;\n }\n return s;\n}\n",
		call: " x = f%d(x);\n",
		step: " x = (x * 31 + %d) %% 9973;\n if (x > 5000) { x = x - 7; }\n",
		main: "fn main() {\n let x: i32 = 1;\n%s println(x);\n}\n",
	},
	{
		format: "ktvm", ext: ".lang",
		hello: "func main(): void { print(42); }\n",
		function: "func f%d(x: int): int {\n let s: int = x;\n let i: int = 0;\n for (; i < 3;) {\n  s = (s * 31 + %d) %% 9973;\n" +
			"  if (s > 5000) { s = s - i; }\n  i = i + 1;\n }\n return s;\n}\n",
		call: " x = f%d(x);\n",
		step: " x = (x * 31 + %d) %% 9973;\n if (x > 5000) { x = x - 7; }\n",
		main: "func main(): void {\n let x: int = 1;\n%s print(x);\n}\n",
	},
	{
		format: "zvm", ext: ".zm",
		hello: "println(42);\n",
		function: "func f%d(x) {\n let s := x;\n let i := 0;\n while (i < 3) {\n  s := (s * 31 + %d) %% 9973;\n" +
			"  if (s > 5000) { s := s - i; }\n  i := i + 1;\n }\n return s;\n}\n",
		call: " x := f%d(x);\n",
		step: " x := (x * 31 + %d) %% 9973;\n if (x > 5000) { x := x - 7; }\n",
		main: "func main() {\n let x := 1;\n%s println(x);\n}\nmain();\n",
	},
	{
		format: "snekky", ext: ".snek", dynamic: true,
		hello: "Sys.println(42);\n",
		function: "let f%d = func(x) {\n mut s = x;\n mut i = 0;\n while i < 3 {\n  s = (s * 31 + %d) %% 9973;\n" +
			"  if s > 5000 { s = s - i; }\n  i = i + 1;\n }\n return s;\n};\n",
		call: " x = f%d(x);\n",
		step: " x = (x * 31 + %d) %% 9973;\n if x > 5000 { x = x - 7; }\n",
		main: "let main = func() {\n mut x = 1;\n%s Sys.println(x);\n};\nmain();\n",
	},
	{
		format: "ark", ext: ".ark", dynamic: true,
		hello: "(print 42)\n",
		function: "(let f%d (fun (x) {\n (mut s x)\n (mut i 0)\n (while (< i 3) {\n  (set s (mod (+ (* s 31) %d) 9973))\n" +
			"  (if (> s 5000) (set s (- s i)))\n  (set i (+ i 1))\n })\n s\n}))\n",
		call: " (set x (f%d x))\n",
		step: " (set x (mod (+ (* x 31) %d) 9973))\n (if (> x 5000) (set x (- x 7)))\n",
		main: "(let main (fun () {\n (mut x 1)\n%s (print x)\n}))\n(main)\n",
	},
}

func (o *options) languages() []language {
	return slices.DeleteFunc(slices.Clone(languages), func(l language) bool { return !slices.Contains(o.formats, l.format) })
}

func stepResult(x, constant, drop int) int {
	x = (x*31 + constant) % 9973
	if x > 5000 {
		x -= drop
	}
	return x
}

func functionResult(x, constant int) int {
	for i := range 3 {
		x = stepResult(x, constant, i)
	}
	return x
}

// constantFor varies the pieces of a program, without filling any format's pool of constants.
func constantFor(piece int) int { return piece % 1000 }

// manyFunctions returns a program of short functions that are each called once, and what it prints.
func (l language) manyFunctions(lines int) (text string, result int) {
	var functions, calls strings.Builder
	result = 1
	for i := range lines / strings.Count(l.function+l.call, "\n") {
		fmt.Fprintf(&functions, l.function, i, constantFor(i))
		fmt.Fprintf(&calls, l.call, i)
		result = functionResult(result, constantFor(i))
	}
	return functions.String() + fmt.Sprintf(l.main, calls.String()), result
}

// oneFunction returns a program that is one long function, and what it prints.
func (l language) oneFunction(lines int) (text string, result int) {
	var steps strings.Builder
	result = 1
	for i := range lines / strings.Count(l.step, "\n") {
		fmt.Fprintf(&steps, l.step, constantFor(i))
		result = stepResult(result, constantFor(i), 7)
	}
	return fmt.Sprintf(l.main, steps.String()), result
}
