package snail

import (
	"fmt"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/format/snail/snailtest"
)

var shellOptions = format.EncodeOptions{Dialect: shellVM}

func shellFile(t *testing.T, text string) format.Module {
	t.Helper()
	data, err := mustCompile(t, text).Encode(shellOptions)
	if err != nil {
		t.Fatal(err)
	}
	return checkRoundTrips(t, data)
}

func TestShellVMFilesRunAlike(t *testing.T) {
	var texts []string
	for _, dir := range []string{cases, "testdata"} {
		for _, text := range filesIn(t, dir, ".sn") {
			texts = append(texts, string(text))
		}
	}
	for seed := range uint64(20) {
		texts = append(texts, snailtest.Program(seed))
	}
	for _, text := range texts {
		m, err := translate(Format.Compile, text)
		if err != nil {
			continue
		}
		if _, err := m.Encode(shellOptions); err != nil && strings.Contains(err.Error(), "cannot compare strings") {
			continue
		}
		file := shellFile(t, text)
		want := formattest.RunIn(t, m, formattest.Setup{}, formattest.Mode{})
		if got := formattest.RunIn(t, file, formattest.Setup{}, formattest.Mode{}); got.Output != want.Output || got.Message() != want.Message() {
			t.Errorf("the file gives %q and %q:\n%s", got.Output, got.Message(), text)
		}
		if strings.Contains(list(file, nil), "NEW_ARRAY ") {
			t.Errorf("the file has a narrow NEW_ARRAY:\n%s", text)
		}
	}
}

// ShellVM has no zero values, so the code itself must store each one.
func TestShellVMFilesSetWhatTheyRead(t *testing.T) {
	for _, test := range []struct {
		text, instruction string
		times             int
	}{
		{"fn main() { let a: [i32; 3]; }", "SET_ARRAY", 1},
		{"fn main() { let a = [1, 2, 3]; }", "SET_ARRAY", 0},
		{"fn main() { let a: [[string; 3]; 200]; }", "CALL", 1},
		{"let a = f(); let b = 1; fn f() -> i32 { return b; }", "STORE_GLOBAL 1", 2},
		{"let b = 1; let a = f(); fn f() -> i32 { return b; }", "STORE_GLOBAL 0", 1},
	} {
		before, start, _ := strings.Cut(list(shellFile(t, test.text), nil), ".start")
		code, _, _ := strings.Cut(before, `.function "new `) // nothing calls these any more
		if got := strings.Count(code+start, " "+test.instruction+" "); got != test.times {
			t.Errorf("%s: %d of %s, want %d", test.text, got, test.instruction, test.times)
		}
	}
}

func TestShellVMRefusesTheOlderStyle(t *testing.T) {
	m := checkRoundTrips(t, filesIn(t, cases, ".slime")["listing_order_program.slime"])
	if _, err := m.Encode(shellOptions); err == nil || !strings.Contains(err.Error(), "older style") {
		t.Errorf("got %v", err)
	}
}

// Each body has several places whose bytes fit both forms of NEW_ARRAY, and some of each form.
func TestBothWidthsInOneBody(t *testing.T) {
	const (
		wide   = "NEW_ARRAY_WIDE %d, 1\nSTORE_LOCAL %d\n"
		narrow = "NEW_ARRAY 1, 1\nPUSH_CONST 260\nINIT_ARRAY 1\nINTRINSIC_CALL 0\n"
	)
	for _, slot := range []int{0, 0x0100, 0x0601, 0x0706} {
		for low := range 0x60 { // the byte that the narrow reading takes for an opcode
			one := fmt.Sprintf(wide, 0x010100+low, slot) + narrow
			m, err := translate(Format.Assemble, repeat(261, ".const i32 #\n")+".intrinsic \"println\", params 1, returns void\n"+
				".function \"f\", params 0, returns void, locals 2000\n"+one+one+".start\nCALL 0\n")
			if err != nil {
				t.Fatalf("slot %d, byte %d: %v", slot, low, err)
			}
			if text := list(rebuilt(t, m), nil); strings.Count(text, "NEW_ARRAY_WIDE") != 2 || strings.Count(text, "NEW_ARRAY ") != 2 {
				t.Fatalf("slot %d, byte %d:\n%s", slot, low, text)
			}
		}
	}
}
