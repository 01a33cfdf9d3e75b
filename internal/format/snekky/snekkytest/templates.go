package snekkytest

// leaves are the expressions of each kind that have no holes.
var leaves = [kinds][]string{
	aNumber:  {"0", "1", "2", "3", "7", "-1", "0.5", "-2.75", "100", "0xff", "2147483647", "4294967301", "9007199254740991", "0 * -1", "Math.PI"},
	aBoolean: {"true", "false"},
	aString:  {`""`, `"x"`, `"y"`, `"length"`, `"a longer piece of text, to be cut"`, `"naïve ☃"`, `"é"`, `"𝄞 clef, ключ, 鍵"`, `"tab\t\"q\""`},
	aList:    {"[1, 2, 3]", "[0.5]", "[9, 8, 7, 6, 5, 4, 3, 2, 1]"},
	aRecord: {
		"{x: 1, y: 2}", "{y: 3, z: 0, x: 4}", "{ let r = {}; r.x = 5; r.y = 6; r }", "{ let r = {}; r.y = 7; r.x = 8; r }",
		`{ let r = {x: 9}; r["y" >< ""] = 10; r }`,
	},
	aTable:    {"{}", "{k1: 1}", `{x: 1, y: 2}`, `{"é": 1, k3: 3, "": 0}`, `{ let t = {}; for let i in 0...12 { t["k" >< i] = i; } t }`},
	aFunction: {"Math.abs", "Math.floor", "func(n) { n + 1 }"},
	anObject:  {"{ let o = {count: 0}; o.add = func(n) { o.count += n; o.count }; o.get = func() { o.count }; o }"},
	anything:  {"null", "[]", "{}", "Math.extra"},
}

var keys = []string{`"x"`, `"k1"`, `"é"`, `("k" >< (#n & 15))`, `("k" >< (#n & 3))`, `#s.charAt(#n & 3)`, `("x" >< "")`, `(#s.substr(0, 3) >< "!")`}

// forms are the templates for the expressions of each kind.
var forms = [kinds][]string{
	aNumber: {
		"#n + #n", "#n - #n", "#n * #n", "#n / #n", "#n % #n", "#n % 7", "#n / 2", "-#n", "~#n", "#n + #n * #n - 1",
		"#n & #n", "#n | #n", "#n ^ #n", "#n << #n", "#n >> #n",
		"Math.floor(#n)", "Math.floor(#n / 3)", "Math.abs(#n)", "Math.sqrt(#n)", "#f(#n)", "#f(#n)", "#o.add(#n)", "#o.get()", "#o.count",
		"#l[0]", "#l.length()", "#l.push(#n)", "#r.x", "#r.y", `#r["y"]`, "#r.length()", "#t.length()", "#s.length()", "#s.indexOf(#s, #n)",
		"func(v) { if v == null { 0 } else { v } }(#t[#k])",
		"if #b #V else #V", "if #b #V else if #b #V else #V", "when #n { 0 => #V 1 => #V else => #V }", "when { #b => #V true => #V }", "#V",
		`when #s.charAt(0) { "" => 0 "x" => 1 "é" => 2 else => #n }`, "when #a { null => { 0 } [] => 1 else => #n }",
	},
	aBoolean: {
		"#n < #n", "#n <= #n", "#n > #n", "#n >= #n", "#n == #n", "#a == #a", "#a != #a", "#s == #s", "#r == #r", "#t == #t", "#f == #f",
		"#b && #b", "#b || #b", "#b || #b && #b", "!#b", "#l.contains(#n)", "#s.contains(#s)", "(#n..#n).includes(#n)", "#t[#k] == null",
		"#l.every(func(n) { #f(n) > 0 })",
	},
	aString: {
		"(#s >< #a).substr(0, 60)", "(#n >< #s >< #n).substring(0, 40)", "#s.charAt(#n)", "#s.substr(#n % 9, #n % 9)", "#s.substring(#n, #n)",
		"Object.typeof(#a)", "#n.toString()", "#k", "#s.replace(#s.substr(0, 1), #k).substr(-40, 40)", `#s.split(#k).join("|")`,
		`#l.join("·").substr(0, 50)`, "String.fromCharCode(32 + (#n & 1023))", "#t.toString().substr(0, 80)",
	},
	aList: {
		"[#n]", "[#n, #n, #n]", "#l.clone()", "#l.map(#f)", "#l.forEach(#f)", "[#n].concat([#n, #n].filter(func(n) { #f(n) > 1 }))",
		"[#n].fill(#n, #n % 2, 4)", `(#s >< "é").split("").map(func(c) { c.charCodeAt(0) })`,
		"{ let l = [#n]; for let [v] in #t { l.push(v); } l }",
	},
	aRecord: {
		"{x: #n, y: #n}", "{y: #n, x: #n, x: 0}", `{"x": #n, w: #n, y: #n,}`, "#r.clone()", "if #b { #r } else { #r }",
		"{ let r = {}; r.x = #n; r.y = #n; r }", "{ let r = {y: #n}; if #b { r.z = 0; } r.x = #n; r }",
		"{ let r = {}; for let [v, k] in #r { r[k] = v; } r }", "{ let r = #t.clone(); r.y = #n; r.x = #n; r }",
	},
	aTable: {
		"{k1: #n, k2: #n}", "#t.clone()", "#r", "{ let t = {}; for let c in #s { t[c] = if t[c] == null { 1 } else { t[c] + 1 }; } t }",
		// No operation removes an entry, so a program copies the others.
		"{ let t = {}; let gone = #k; for let [v, k] in #t { if k != gone { t[k] = v; } } t }",
		`{ let t = {}; for let i in 0...(#n & 31) { t["k" >< (i * 7 % 19)] = i; } t }`,
	},
	aFunction: {"#o.add", "#l.push", "{ mut total = #n; func(n) { total += n; total } }", "func(f, g) { func(n) { f(g(n)) } }(#f, #f)"},
	anObject: {
		"{ mut count = #n; let o = {count: count, add: func(n) { count += n; count }, get: func() { count }}; o }",
		"{ let o = {}; o.get = func() #F; o.count = #n; o.add = #f; o }", "#o.clone()",
		"func(mut count) { return {add: func(n) { func() { count = count * 2 + n; }(); count }, get: func() { count }, count: 0}; }(#n)",
	},
	anything: {
		"#n", "#b", "#s", "#l", "#r", "#t", "#o", "#l[#n]", "#r[#s]", "#t[#k]", "#s.charCodeAt(#n)", "#a[#a]", "[#a, #a]", "{a: #a, b: #a}",
		"func() #F()", "#l.label", "#f.label", "Math.extra", "#r.z", "#s.split(#s)",
	},
}

// countdown is a subject for a loop that is none of the library's.
const countdown = "({Iterator: func() { mut left = 3; return {hasNext: func() { left > 0 }, next: func() { left -= 1; left }}; }})"

// leftovers are statements that may leave a value on the operand stack.
var leftovers = []string{"if #b #V", "when #n { 1 => #V 2 => #n; }", "Sys.println(func() { if #b { 1 } if #b { 2 } let z = 0; }());"}

var patterns = []string{
	"{ let {x, y, z} = #r; Sys.println([x + y, z]); }", "{ mut {add, get} = #o; add(#n); Sys.println(get()); }",
	"{ let {push, length} = #l; push(#n); Sys.println(length()); }", "{ let {floor, extra} = Math; Sys.println([floor(#n), extra]); }",
	"{ let [a, b, c] = #a; Sys.println([a, b, c]); }", "for let {x, y} in [#r] { Sys.println([x, y]); }",
}

var statements = []string{
	"Sys.println(#a);", "Sys.println(#a);", "Sys.println(#n);", "Sys.println(#s);", "Sys.print(#b);", "if #b #B else #B", "when #n & 1 { 0 => #B else => #B }",
	"#l[#n & 1] = #n;", "#l[0] += #n;", "#r.x += #n;", "#r.y = #n;", "#r.z = #n;", "#r[#k] = #n;", "#t[#k] = #n;", "#t.k1 = #n;", "#o.add(#n);",
	"#o.count *= 2;", "#o.add = #f;",
	"{ let t = #t; for let [v, k] in t { t[k] += 1; if t.length() < 20 { t[k >< 1] = v; } } Sys.println(t); }",
	"{ let l = #l; l.unshift(#n); Sys.println([l.push(#n), l.shift(), l.pop()]); }",
	"{ let l = #l; l.sort(func(a, b) { (a & 7) - (b & 7) }); Sys.println(l); }",
	"{ let l = #l; Sys.println(l.map(func(n) { if l.length() < 12 { l.push(n / 2); } #f(n) })); }",
	"{ let l = #l; l.forEach(func(n) { if l.length() > 1 && #b { l.shift(); } Sys.print(n); }); }",
	"{ let l = #l; for let [n, i] in l { if l.length() < 6 { l.push(i); } Sys.print(n); } }",
	"{ let l = []; l[#n & 7] = #a; Sys.println(l); }",
	`{ mut s = #s; for let c in #s { s = s >< c; Sys.print(s.charAt(s.length() - 2)); } Sys.println(s); }`,
	"{ let s = #s; mut i = s.length(); while i > 0 { i -= 1; Sys.print(s.charCodeAt(i) >< s.charAt(i)); } }",

	"?#l.label = #s;", "?#f.label = #n;", "?#s.label = #n;", "?{ let l = [#n]; l.length = func() { 42 }; Sys.println(l.length() >< l); }",
	"?{ let l = [#n]; l[\"pu\" >< \"sh\"] = #f; Sys.println(l.push(#n) >< l); }", "?Sys.println({length: func() #F, toString: 1}.length());",
	"?Math.extra = #a;", "?Math.floor = func(n) { n | 0 };", "?Math.PI = 3;", "?[Math][0][#k] = #n;", "?Range.exclusive = Range.inclusive;",
	"?{ Math.twice = func(n) { n * 2 }; Sys.println(Math.twice(#n)); }", "?{ let m = Math; m.abs = m.floor; }",
}
