package snekky

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format/formattest"
)

// agreement starts a program that counts its checks. It prints the values of a check with same only if they differ.
const agreement = `
	mut checked = 0;
	let show = func(v) { checked += 1; Sys.println([v]); };
	let same = func(compiled, inGo) {
		checked += 1;
		if [compiled].toString() != [inGo].toString() { Sys.println("differs: " >< [compiled, inGo]); }
	};`

// expectAgreement runs a program twice, and wants the same output. First each x@name in it is
// x.name, which is compiled. Then it is a member with a computed name, which runs in Go.
func expectAgreement(t *testing.T, checks int, program string) {
	t.Helper()
	program = agreement + program + "Sys.println(checked);"
	member := regexp.MustCompile(`@(\w+)`)
	inGo := formattest.Run(t, Format, member.ReplaceAllString(program, `["$1" >< ""]`), formattest.Setup{})
	if inGo.Failure != nil || strings.Contains(inGo.Output, "differs: ") || !strings.HasSuffix(inGo.Output, fmt.Sprintf("\n%d\n", checks)) {
		t.Fatalf("in Go it ended with %q, and printed\n%s", inGo.Message(), inGo.Output)
	}
	expectOutput(t, member.ReplaceAllString(program, ".$1"), formattest.Setup{Stress: true}, inGo.Output)
}

func TestCompiledArrayMethodsAgreeWithThoseInGo(t *testing.T) {
	expectAgreement(t, 1125, `
		let long = [].fill("ab", 0, 40).join("");
		let values = func() {
			return [0, -0, 1, 0 / 0, "", "1", "abcdefghi" >< 1, long >< 1, long >< 2, true, false, null, [], [1], [[1]], [0 / 0], {}, {a: 1}, show];
		};
		for let [x] in values() {
			for let [y] in values() {
				let all = ["other", x];
				show(all@contains(y));
				// Go compares whatever is nested.
				same([1, x] == [1, y], [[1, x]] == [[1, y]]);
				same([x, 1] == [y, 2], false);
			}
		}
		for let [from] in [-1, 0, 1.5, 3, 4, 4294967297, 0 / 0] {
			for let [to] in [-1, 0, 2.5, 3, 5, 4294967298] {
				show([1, 2, 3]@fill([from], from, to));
			}
		}`)
}

func TestACompiledCloneAgreesWithThatInGo(t *testing.T) {
	expectAgreement(t, 24, `
		let grown = func(count) {
			let h = {};
			for let i in 0...count { h["k" >< i] = i; }
			return h;
		};
		let assigned = {a: 1};
		assigned.b = "two";
		assigned.c = show;
		for let [h] in [{}, {a: 1, b: "x"}, assigned, {a: 1, list: [1]}, {inner: {a: 1}, b: 2}, grown(3), grown(14), grown(40)] {
			let copy = h@clone();
			show(copy);
			copy.a = "changed";
			copy.added = 0;
			if copy.list != null { copy.list.push(2); }
			if copy.inner != null { copy.inner.a = 2; }
			show(copy);
			show(h);
		}`)
}

func TestACompiledMethodCanBeAValue(t *testing.T) {
	expectAgreement(t, 4, `
		let log = [];
		show(["a", [1], 2].map(log@push));
		show(log);
		show([0, 2, 9].map("aé☃"@charAt));
		show([log@push == log["pu" >< "sh"], log@push == []@push, log@push == log@pop]);`)
}

func TestARangeIncludesItsWholeNumbersAndWhatIsBetweenThem(t *testing.T) {
	expectOutput(t, `
		let r = 1...4;
		Sys.println([0.5, 1, 2.5, 3, 3.5, 4, 0 / 0].map(func(n) { r.includes(n) }));`,
		formattest.Setup{}, "[false, true, true, true, false, false, false]\n")
}

func TestFloatsInBytesAgreeWithAWriter(t *testing.T) {
	expectOutput(t, agreement+`
		let b = Io.Bytes(13);
		let check = func(x) {
			// Go makes the first write to a writer, which has no room.
			let single = Io.BytesOutput();
			let double = Io.BytesOutput();
			let out = Io.BytesOutput();
			single.writeFloat32(x);
			double.writeFloat64(x);
			out.writeByte(0);
			out.writeFloat32(x);
			out.writeFloat64(x);
			same(out.getBytes().toHex(), "00" >< single.getBytes().toHex() >< double.getBytes().toHex());
			b.setFloat32(1, x);
			b.setFloat64(5, x);
			same(b.toHex(), out.getBytes().toHex());
			same([b.getFloat64(5), 1 / b.getFloat64(5), b.length()], [x, 1 / x, 13]);
			// A position that must wrap is left to Go.
			same([b.getFloat32(1), 1 / b.getFloat32(1)], [b.getFloat32(4294967297), 1 / b.getFloat32(4294967297)]);
		};
		let unit = Math.pow(2, -24);
		for let [power] in [-1100, -151, -150, -149, -127, -126, -1, 0, 127, 128, 1024] {
			for let [fraction] in [1, 1 + unit, 1 + unit + unit * unit, 1 + 3 * unit, 1.1, 2 - 2 * unit, 2 - unit] {
				check(fraction * Math.pow(2, power));
				check(-fraction * Math.pow(2, power));
			}
		}
		check(0 / 0);
		b.setInt32(0, -1);
		b.setInt32(4, -1);
		same([b.getFloat32(0), b.getFloat64(0)], [0 / 0, 0 / 0]);
		Sys.println(checked);`, formattest.Setup{}, "621\n")
}

func TestAWriterGrowsAndChangesItsOrder(t *testing.T) {
	expectOutput(t, `
		let out = Io.BytesOutput();
		mut want = "";
		for let i in 0...200 {
			out.writeByte(257);
			out.writeInt32(-2);
			out.writeString("a");
			out.setBigEndian(true);
			out.writeInt32(3);
			out.setBigEndian(false);
			want = want >< "01feffffff6100000003";
		}
		Sys.println([out.length(), out.getBytes().toHex() == want]);`, formattest.Setup{Stress: true}, "[2000, true]\n")
}

func TestAnIteratorSeesItsArrayChange(t *testing.T) {
	expectOutput(t, `
		let items = [["a"]];
		let it = items.Iterator();
		Sys.println(it.hasNext() >< " " >< it.next() >< " " >< it.hasNext());
		items.push("b");
		let bag = {Iterator: func() { it }};
		for let pair in bag { Sys.println(pair); }
		Sys.println(it.next());
		Sys.println((4..5).Iterator().next());`, formattest.Setup{Stress: true}, "true [[a], 0] false\n[b, 1]\n[null, 2]\n4\n")
}

func TestRandomNumbersAreSpreadEvenly(t *testing.T) {
	// A count strays so far from 1000 with a chance of less than one in 10^20.
	expectOutput(t, `
		let counts = [].fill(0, 0, 16);
		for 0...16000 {
			let pair = 4 * Math.floor(4 * Math.random()) + Math.floor(4 * Math.random());
			counts[pair] += 1;
		}
		Sys.println([counts.length(), counts.every(func(n) { Math.abs(n - 1000) < 350 })]);`, formattest.Setup{}, "[16, true]\n")
}
