// The languages, each with a first program that is short enough to step through.

import * as grammars from "./grammars.js";

export const languages = [
  {
    extension: ".sn", title: "Snail", grammar: grammars.snail,
    starter: `// Choose a line to see what it becomes.
fn gcd(a: i32, b: i32) -> i32 {
    while (b != 0) {
        let rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

fn main() {
    for (let n = 12; n < 60; n += 9) {
        println(gcd(n, 84));
    }
}
`,
  },
  {
    extension: ".lang", title: "kotlin-compiler-vm", grammar: grammars.ktvm,
    starter: `// Choose a line to see what it becomes.
func gcd(a: int, b: int): int {
    if (b == 0) return a;
    return gcd(b, a % b);
}

func main(): void {
    for (let n: int = 12; n < 60; n = n + 9) {
        print(gcd(n, 84));
    }
}
`,
  },
  {
    extension: ".zm", title: "StackVM-32", grammar: grammars.zvm,
    starter: `// Choose a line to see what it becomes.
func gcd(a, b) {
    if (b = 0) { return a; }
    return gcd(b, a % b);
}

let n := 12;
while (n < 60) {
    println(gcd(n, 84));
    n := n + 9;
}
`,
  },
  {
    extension: ".snek", title: "Snekky", grammar: grammars.snekky,
    starter: `// Choose a line to see what it becomes.
mut gcd = null;
gcd = func(a, b) {
    if b == 0 { return a; }
    return gcd(b, a % b);
};

mut n = 12;
while n < 60 {
    Sys.println(gcd(n, 84));
    n += 9;
}
`,
  },
  {
    extension: ".ark", title: "ArkScript", grammar: grammars.ark,
    starter: `# Choose a line to see what it becomes.
(let gcd (fun (a b)
    (if (= b 0)
        a
        (gcd b (mod a b)))))

(mut n 12)
(while (< n 60) {
    (print (gcd n 84))
    (set n (+ n 9)) })
`,
  },
  {
    extension: ".asm", title: "Assembly", grammar: grammars.listing,
    starter: `; The .format line names the machine: any of the five.
.format zvm
.const PRINT = 2

    PUSHI 6
    PUSHI 7
    MUL
    SYSCALL PRINT
    HALT
`,
  },
];

// Returns the language of a file. Bytecode is shown as a listing, so it counts as assembly.
export const languageOf = (name) =>
  languages.find(({ extension }) => name.toLowerCase().endsWith(extension)) ?? languages.at(-1);
