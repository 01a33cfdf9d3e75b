package snekky

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// The operations are in functions, since code that runs once leaves them to Go.
const stringTools = `
	let text = func(hex) { hex.toBytes().toString() };
	let seen = {};
	let show = func(s, at) {
		mut walked = 0;
		for let c in s { walked += c.charCodeAt(0); }
		if seen[s] == null { seen[s] = seen.length(); }
		Sys.println([s.toHex(), s.length(), s.charAt(at).toHex(), s.charCodeAt(at), walked, seen[s], s == "", s == "a", s == "ab"]);
		return s;
	};
	let join = func(a, b) { a >< b };
	let join3 = func(a, b, c) { a >< b >< c };
	let substring = func(s, from, to) { s.substring(from, to) };
	let substr = func(s, from, count) { s.substr(from, count) };
	let s = [];
`

func characters(s string) (all []string) {
	for s != "" {
		_, size := utf8.DecodeRuneInString(s)
		all, s = append(all, s[:size]), s[size:]
	}
	return all
}

// A stringScript is a program that makes strings from earlier ones, and what it should print.
type stringScript struct {
	*rand.Rand
	pieces       []string
	made         []string
	seen         map[string]int
	text, output strings.Builder
}

func (p *stringScript) add(expression, s string) {
	all, walked := characters(s), 0
	for _, c := range s {
		walked += int(c)
	}
	at, character, code := p.IntN(len(all)+2)-1, "", "null"
	if at >= 0 && at < len(all) {
		character, code = all[at], fmt.Sprint([]rune(all[at])[0])
	}
	if _, found := p.seen[s]; !found {
		p.seen[s] = len(p.seen)
	}
	p.made = append(p.made, s)
	fmt.Fprintf(&p.text, "s.push(show(%s, %d));\n", expression, at)
	fmt.Fprintf(&p.output, "[%x, %d, %x, %s, %d, %d, %t, %t, %t]\n", s, len(all), character, code, walked, p.seen[s], s == "", s == "a", s == "ab")
}

// earlier favours the last string, so that strings grow in their buffers.
func (p *stringScript) earlier() (expression, s string) {
	i := len(p.made) - 1
	if p.IntN(3) == 0 || len(p.made[i]) > 600 {
		i = p.IntN(len(p.made))
	}
	return fmt.Sprintf("s[%d]", i), p.made[i]
}

func (p *stringScript) piece() (expression, s string) {
	for range 1 + p.IntN(2)*p.IntN(30) {
		s += p.pieces[p.IntN(len(p.pieces))]
	}
	if utf8.ValidString(s) && !strings.Contains(s, "\x00") {
		return `"` + s + `"`, s
	}
	return fmt.Sprintf(`text("%x")`, s), s
}

func (p *stringScript) step() {
	x, s := p.earlier()
	y, t := p.piece()
	all := characters(s)
	from := p.IntN(1+len(all)) / (1 + p.IntN(9))
	to := len(all) - p.IntN(1+len(all)-from)/(1+p.IntN(9))
	switch n := p.IntN(1 << p.IntN(30)); p.IntN(9) {
	case 0:
		p.add(y, t)
	case 1:
		p.add(fmt.Sprintf("join(%s, %s)", y, x), t+s)
		p.add(fmt.Sprintf(`join3("<", %s, %s)`, x, y), "<"+s+t)
	case 2:
		p.add(fmt.Sprintf("join3(%s, %d, %s)", x, n, y), s+strconv.Itoa(n)+t)
	case 3:
		p.add(fmt.Sprintf("substring(%s, %d, %d)", x, from, to), strings.Join(all[from:to], ""))
	case 4:
		p.add(fmt.Sprintf("substr(%s, %d, %d)", x, from, n%12), strings.Join(all[from:min(from+n%12, len(all))], ""))
	case 5:
		if t != "" {
			p.add(fmt.Sprintf("%s.split(%s)[0]", x, y), strings.Split(s, t)[0])
			p.add(fmt.Sprintf(`%s.replace(%s, "é")`, x, y), strings.ReplaceAll(s, t, "é"))
		}
	default:
		p.add(fmt.Sprintf("join(%s, %s)", x, y), s+t)
	}
}

func TestStringsAgreeWithGo(t *testing.T) {
	for name, pieces := range map[string][]string{
		"ASCII":     {"", "a", "b", "ab", "\x00", "seventy"},
		"valid":     {"", "a", "b", "é", "€", "😀", "café au lait", "привет"},
		"malformed": {"a", "é", "\xc3", "\xa9", "\xe2", "\x82", "\xac", "\xf0\x9f", "\x98\x80", "\xed\xa0\x80", "\xff", "plain"},
	} {
		t.Run(name, func(t *testing.T) {
			p := &stringScript{Rand: rand.New(rand.NewPCG(1, uint64(len(name)))), pieces: pieces, seen: map[string]int{}}
			p.add(`""`, "")
			for range 500 {
				p.step()
			}
			got := formattest.Run(t, Format, stringTools+p.text.String(), formattest.Setup{Stress: true})
			lines, want := strings.Split(got.Output, "\n"), strings.Split(p.output.String(), "\n")
			for i, step := range strings.Split(p.text.String(), "\n") {
				if i >= len(lines) || lines[i] != want[i] {
					t.Fatalf("%s\nshould print %s\n%s\n%s", step, want[i], lines[min(i, len(lines)-1)], got.Message())
				}
			}
		})
	}
}

func TestWholeNumbersAreSpelledAsGoDoes(t *testing.T) {
	// Printing an array spells its numbers in Go.
	expectOutput(t, `
		mut wrong = 0;
		let check = func(n) { if "[" >< n >< "]" != [n].toString() { wrong += 1; Sys.println(n); } };
		for let i in 0...10001 { check(i); check(i * 10000); check(i * 10000 - 1); check(-i); check(-i * 1001); }
		for let [n] in [-0, 0.5, 99999999.5, 4294967296, 0 / 0, 1 / 0, true, null] { check(n); }
		Sys.println(wrong);`, formattest.Setup{}, "0\n")
}

func TestALongWhenFindsEveryCase(t *testing.T) {
	var numbers, letters, words []string
	for i := range 24 {
		numbers = append(numbers, strconv.Itoa(i*i-9))
		letters = append(letters, strconv.Quote(string(rune('z'-i))))
		words = append(words, strconv.Quote("keyword"[:2+i%6]+strings.Repeat("s", i/6*7)))
	}
	for _, keys := range [][]string{numbers, letters, words} {
		var cases, want strings.Builder
		for i, key := range keys {
			fmt.Fprintf(&cases, "%s => { %d }\n", key, i)
			fmt.Fprintf(&want, "%d, ", i)
		}
		expectOutput(t, fmt.Sprintf(`
			let classify = func(x) { when x { %s else => { -1 } } };
			Sys.println([%s, 0.5, 0 / 0, null, [], "", "A", "keywordsssx"].map(classify));`, &cases, strings.Join(keys, ", ")),
			formattest.Setup{}, "["+want.String()+"-1, -1, -1, -1, -1, -1, -1]\n")
	}
}

// An index for each string on the way would take fifty times the limit.
func TestAGrowingStringKeepsItsIndex(t *testing.T) {
	expectOutput(t, `
		mut text = "é";
		let all = [];
		for let i in 0...20000 {
			text = text >< text.charAt(Math.floor(i / 2));
			all.push(text);
		}
		Sys.println(text.length() >< " " >< text.charAt(12345));`,
		formattest.Setup{Limits: vm.Limits{Memory: 4 << 20}}, "20001 é\n")
}

func TestCompiledBuiltinsAgreeWithThoseInGo(t *testing.T) {
	expectAgreement(t, 2353, `
		let far = [].fill("ab", 0, 24).join("");
		let texts = ["", "a", ",", "a,b,,", "abcdefgh", "abcdefghi", "é,è", far, far >< ",", far >< "a,", far >< far >< "abcdefghi,x"];
		for let [s] in texts {
			for let [t] in texts {
				show(s@contains(t));
				show(s@split(t));
				same([s, t, s].join(t).length(), (s >< t >< t >< t >< s).length());
				for let [n] in [-1, 0, 1, 4.5, 48, 4294967297] { show(s@indexOf(t, n)); }
			}
			for let [m] in [-9, -1, -0.5, 0, 2, 99, 4294967297, 0 / 0] {
				for let [n] in [-1, 0, 1, 3, 99, 2147483647, 4294967298] {
					show(s@substr(m, n));
					show(s@substring(m, n));
				}
			}
		}
		for let [s] in ["", "-", ".", "-.", "-0", "5.", ".5", "1.2.3", "1-2", "007", "-12.345", "0.1", "1e3", "999999999999999", "9007199254740993", "0.3000000000001"] {
			show([Number@parse(s), 1 / Number@parse(s)]);
		}
		for let [n] in [-1, 0, 127, 128, 2047, 2048, 55295, 55296, 65536] { show([String@fromCharCode(n), String@fromCharCode(n).length()]); }
		for let [v] in [1, "", [], {}, true, null, show] { show(Object@typeof(v)); }`)
}
