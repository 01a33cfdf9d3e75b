package main

import "slices"

// A language is a source language, with the pieces that generated programs are
// made of. In every language a piece computes the same.
type language struct {
	format, ext string
	dynamic     bool   // the applications are written in it
	hello       string // prints 42
	prelude     string // what chapters need and the language lacks
	call        string // one line that passes x through the chapter with a number
	step        string // two lines that change x as stepResult does; takes a constant
	main        string // takes the lines that change x, which starts as 1 and is then printed
	entry       string // how the definition of a program's main function starts, if it must have one
	record      string // one line of a literal; takes an id, a name, a price and a count
	// records takes the lines of a literal and their number, and prints the sum
	// of the last record's price and count. It is empty if there are no literals.
	records string
}

var languages = []language{
	{
		format: "snail", ext: ".sn",
		hello:  "fn main() { println(42); }\n",
		call:   " x = chapter%d(x);\n",
		step:   " x = (x * 31 + %d) %% 9973;\n if (x > 5000) { x = x - 7; }\n",
		main:   "fn main() {\n let x: i32 = 1;\n%s println(x);\n}\n",
		entry:  "fn main(",
		record: " [%[1]d, %[3]d, %[4]d],\n",
		records: "let items: [[i32; 3]; %[2]d] = [\n%[1]s\n];\n" +
			"fn main() { println(items[%[2]d - 1][1] + items[%[2]d - 1][2]); }\n",
	},
	{
		format: "ktvm", ext: ".lang",
		hello: "func main(): void { print(42); }\n",
		call:  " x = chapter%d(x);\n",
		step:  " x = (x * 31 + %d) %% 9973;\n if (x > 5000) { x = x - 7; }\n",
		main:  "func main(): void {\n let x: int = 1;\n%s print(x);\n}\n",
		entry: "func main(",
	},
	{
		format: "zvm", ext: ".zm",
		hello:   "println(42);\n",
		call:    " x := chapter%d(x);\n",
		step:    " x := (x * 31 + %d) %% 9973;\n if (x > 5000) { x := x - 7; }\n",
		main:    "func start() {\n let x := 1;\n%s println(x);\n}\nstart();\n",
		record:  " %[1]d, %[3]d, %[4]d,\n", // arrays do not nest
		records: "let items := {\n%s\n};\nprintln(items[3 * %[2]d - 2] + items[3 * %[2]d - 1]);\n",
	},
	{
		format: "snekky", ext: ".snek", dynamic: true,
		hello:   "Sys.println(42);\n",
		call:    " x = chapter%d(x);\n",
		step:    " x = (x * 31 + %d) %% 9973;\n if x > 5000 { x = x - 7; }\n",
		main:    "let start = func() {\n mut x = 1;\n%s Sys.println(x);\n};\nstart();\n",
		record:  " {id: %d, name: %q, price: %d, count: %d},\n",
		records: "let items = [\n%s\n];\nlet last = items[%d - 1];\nSys.println(last.price + last.count);\n",
	},
	{
		format: "ark", ext: ".ark", dynamic: true,
		hello:   "(print 42)\n",
		prelude: "(import \"List.ark\")\n",
		call:    " (set x (chapter%d x))\n",
		step:    " (set x (mod (+ (* x 31) %d) 9973))\n (if (> x 5000) (set x (- x 7)))\n",
		main:    "(let start (fun () {\n (mut x 1)\n%s (print x)\n}))\n(start)\n",
		record:  " [%d %q %d %d]\n",
		records: "(let items [\n%s\n])\n(let last (@ items (- %d 1)))\n(print (+ (@ last 2) (@ last 3)))\n",
	},
}

// twinLanguage is that of the twins that generated programs are compared with.
var twinLanguage = language{
	format: lua54, ext: ".lua",
	prelude: "function map(a, f) local r = {} for i, v in ipairs(a) do r[i] = f(v) end return r end\n" +
		"function filter(a, f) local r = {} for _, v in ipairs(a) do if f(v) then r[#r + 1] = v end end return r end\n" +
		"function forEach(a, f) for _, v in ipairs(a) do f(v) end end\n",
	call:    " x = chapter%d(x)\n",
	step:    " x = (x * 31 + %d) %% 9973\n if x > 5000 then x = x - 7 end\n",
	main:    "local function start()\n local x = 1\n%s print(x)\nend\nstart()\n",
	record:  " {id = %d, name = %q, price = %d, count = %d},\n",
	records: "local items = {\n%s\n}\nlocal last = items[%d]\nprint(last.price + last.count)\n",
}

func (o *options) languages() []language {
	return slices.DeleteFunc(slices.Clone(languages), func(l language) bool { return !slices.Contains(o.formats, l.format) })
}
