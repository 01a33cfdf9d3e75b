package play

import (
	"path"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func TestPage(t *testing.T) {
	browser, address := openTab(t)
	for _, c := range []struct {
		name string
		try  func(tab)
	}{
		{"Languages", tryEveryLanguage}, {"Origins", tryOrigins}, {"Editing", tryEditing}, {"Problems", tryProblems},
		{"Running", tryRunning}, {"Stepping", tryStepping}, {"LongRun", tryALongRun}, {"Files", tryFiles}, {"Narrow", tryANarrowWindow},
	} {
		t.Run(c.name, func(t *testing.T) {
			b := tab{t, browser.ctx}
			b.look(1440, 860, "light")
			b.do(chromedp.Navigate(address))
			b.expect("#bytecode .row", ".format snail")
			defer b.eval("localStorage.clear()")
			c.try(b)
		})
	}
}

func tryEveryLanguage(b tab) {
	for i, extension := range strings.Fields(b.eval(`[...document.querySelector("#language").options].map((o) => o.value).join(" ")`)) {
		output, keyword, local := "12\n21\n6\n3\n12\n3\n", "while", "b84"
		switch extension {
		case ".lang":
			output, keyword = strings.ReplaceAll(output, "\n", ""), "for"
		case ".asm":
			output, keyword, local = "42", "MUL", ""
		}
		b.look(1440, 860, []string{"light", "dark"}[i%2])
		b.set("#language", extension)
		b.expect("#editor .keyword", keyword)
		b.expect("#ir .row", "func")
		b.click("#run")
		b.expect("#output pre", output)
		b.click("#step")
		b.expect("#position", "step 1 of")
		for tries := 0; tries < 12 && !strings.Contains(b.text("#variables dl div"), local); tries++ {
			b.press(kb.ArrowDown)
		}
		b.press(kb.ArrowRight + kb.ArrowRight)
		b.expect("#variables dl div", local)
		b.expect("#bytecode .current", ";")
		b.screenshot("step" + extension)
	}
}

func tryOrigins(b tab) {
	b.set("#program", "primes.sn")
	b.expect("#bytecode .row", "crossOutMultiples")
	b.do(chromedp.Focus(chromedp.CSS("#editor textarea")))
	b.press(strings.Repeat(kb.ArrowDown, 7))
	b.expect("#editor .related", "composite[n] = true")
	b.expect("#bytecode .related", "SET_ARRAY")
	b.expect("#ir .related", "store")
	b.screenshot("origins")

	b.do(chromedp.Focus(chromedp.CSS("#bytecode .body")))
	b.press(kb.ArrowUp + kb.ArrowUp)
	b.expect("#editor .related", "for (let n = prime * prime")
	b.click("#ir .related")
	b.expect("#bytecode .chosen", ";")
}

func tryEditing(b tab) {
	b.write(".sn", "")
	b.press("fn main() {\rprintln(7);\r")
	b.press(kb.Tab, kb.ModifierShift)
	b.press("}")
	b.expect("#editor .text", "fn main() {|    println(7);|}")
	b.press(kb.Enter, kb.ModifierCtrl)
	b.expect("#output pre", "7\n")
	b.press(kb.Escape + kb.Tab)
	b.expect(":focus", ".format snail")

	b.do(chromedp.Reload())
	b.expect("#editor .text", "println(7)")
	b.click("#revert")
	b.expect("#editor .text", "fn gcd")

	b.set("#editor textarea", strings.Repeat("\n", 5000)+"\t"+strings.Repeat("x ", 100))
	b.press("end")
	b.expect("#editor .text", "x end")
	b.expect("#problems .place", "5001:")
	b.screenshot("scrolled")
}

func tryProblems(b tab) {
	b.write(".sn", "fn main() {\n    let total = 1;\n    println(\"🐚\"); println(totl);\n    let on: bool = \"yes\";\n}\n")
	b.expect("#problems .detail", "2 errors")
	b.expect("#problems .advice", "total")
	if got := b.text("#editor .error .underlined"); !strings.HasPrefix(got, "totl|") {
		b.Errorf("underlined %q", got)
	}
	b.click("#problems button")
	b.screenshot("problems")
	b.press(kb.ArrowRight + kb.ArrowRight + kb.ArrowRight + "a")
	b.expect("#problems .detail", "1 error")
}

func tryRunning(b tab) {
	const markup = `<img src=x onerror=alert(1)><b>&amp;`
	b.write(".snek", `Sys.println("`+markup+`" >< Sys.readLine());`)
	b.set("#input textarea", "</pre>")
	b.click("#run")
	b.expect("#output pre", markup+"</pre>")
	b.expect("#editor .string", markup)
	b.expect("#bytecode .string", markup)

	b.write(".sn", "fn main() {\n    let zero = 0;\n    println(1 / zero);\n}")
	b.click("#run")
	b.expect("#output .report", "at main (start.sn:3")
	b.expect("#editor .error .line-number", "3")
	b.screenshot("failure-at-run-time")

	b.write(".sn", "fn main() { while (true) {} }")
	b.click("#run")
	b.expect("#run", "Stop")
	b.click("#run")
	b.expect("#output .detail", "stopped")
}

func tryStepping(b tab) {
	b.click("#step")
	b.expect("#position", "step 1 of")
	for tries := 0; tries < 12 && !strings.Contains(b.text("#editor .current"), "a % b"); tries++ {
		b.click("#line-forward")
	}
	b.press(kb.ArrowRight + kb.ArrowRight)
	b.expect("#stack li", "84|12")
	b.expect("#calls li", "gcdline 4|mainline 13")
	b.expect("#stack .changed", "84")
	b.press(kb.ArrowRight + kb.ArrowRight)
	b.expect("#variables dl div", "rest12")
	b.press(kb.ArrowLeft)
	b.press(kb.ArrowLeft)
	b.expect("#stack li", "84|12")
	b.click("#out")
	b.expect("#calls li:first-child", "main")
	b.click("#over")
	b.expect("#output pre", "12\n")
	b.press(kb.ArrowUp + kb.ArrowUp)
	if got := b.text("#output pre"); got != "" {
		b.Errorf("going back left the output %q", got)
	}
	b.press(kb.Escape)
	b.expect(":focus", "Step")
}

func tryALongRun(b tab) {
	b.write(".sn", "fn main() {\n    let n = 3000;\n    while (true) {\n        n -= 1;\n        let share = 100 / n;\n    }\n}")
	b.click("#step")
	b.expect("#position", "step 1 of")
	b.do(chromedp.Focus(chromedp.CSS("#timeline")))
	b.press(kb.End)
	b.expect("#output .report", "RUNTIME_ERROR")
	b.expect("#stack li", "0|100")
	b.set("#timeline", "5000")
	b.expect("#position", "step 5,001 of")
	b.press(kb.ArrowLeft)
	b.expect("#position", "step 5,000 of")

	b.write(".sn", "fn spin(times: i32) {\n    for (let n = 0; n < times; n += 1) {}\n}\nfn main() {\n    spin(40000);\n    spin(9000000);\n}")
	b.click("#step")
	b.expect("#position", "step 1 of 1,000,000+")
	b.press(kb.ArrowDown)
	b.expect("#editor .current", "spin(40000)")
	b.click("#over")
	b.expect("#editor .current", "spin(9000000)")
	b.click("#over")
	b.expect("#output .detail", "the recording stops here")
}

func tryFiles(b tab) {
	file := build(b.T, "a.sn", squares)
	b.drop("squares.slime", file)
	b.expect("#binary", "no source")
	b.click("#step")
	b.expect("#calls li", "offset")
	b.expect("#bytecode .current", ";")
	b.screenshot("bytecode")
	b.click("#edit-listing")
	b.expect("#editor .text", ".format snail")
	b.click("#run")
	b.expect("#output pre", "0\n1\n4\n")

	b.drop("cut.slime", file[:len(file)-1])
	b.expect("#problems .kind", "BAD_BYTECODE")
	b.drop("hello.ark", []byte("(print 1)\r\n"))
	b.expect("#editor .call", "print")
}

func tryANarrowWindow(b tab) {
	for _, c := range []struct {
		width           int64
		scheme, program string
	}{{360, "dark", "life.zm"}, {390, "light", "maze.ark"}, {820, "dark", "calculator.snek"}} {
		b.look(c.width, 800, c.scheme)
		b.set("#language", path.Ext(c.program))
		b.set("#program", c.program)
		b.click("#step")
		b.expect("#position", "step 1 of")
		b.set("#timeline", "900")
		b.expect("#position", "step 901 of")
		if b.eval("document.documentElement.scrollWidth <= document.documentElement.clientWidth") != "true" {
			b.Errorf("the page scrolls sideways at %d pixels", c.width)
		}
		b.screenshot("narrow-" + c.program)
	}
}
