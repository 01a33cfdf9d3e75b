package ark_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format/ark"
	"github.com/whelkvm/whelk/internal/format/ark/std"
	"github.com/whelkvm/whelk/internal/format/formattest"
)

func expectPrinted(t *testing.T, text, want string) {
	t.Helper()
	if got := formattest.Run(t, ark.Format, text, formattest.Setup{Stress: true}); got.Output != want || got.Failure != nil {
		t.Errorf("%s\ngave %q and %q, want %q", text, got.Output, got.Message(), want)
	}
}

func TestStringsAreOrderedByTheirBytes(t *testing.T) {
	long := strings.Repeat("x", 100)
	all := []string{"", "a", "b", "ab", "ba", "az", "é", "abcdefg", "abcdefgh", "abcdefghi", "abcdefghaz", "abcdefghza", "abcdefgé",
		long[:95], long[:96], long, long + "a", long + "b"}
	var want strings.Builder
	for _, a := range all {
		for _, b := range all {
			fmt.Fprintf(&want, "%t%t%t%t%t\n", a < b, a <= b, a == b, a >= b, a > b)
		}
	}
	expectPrinted(t, `(import "List.ark")
		(let all ["`+strings.Join(all, `" "`)+`"])
		(list:forEach all (fun (a) (list:forEach all (fun (other) {
			(let b (tail (+ "-" other)))
			(print (< a b) (<= a b) (= a b) (>= a b) (> a b))}))))`, want.String())
}

// The runs that count steps have no intrinsics, and every run must print the same.
func TestIntrinsicsDoWhatTheirLoopsDo(t *testing.T) {
	got := formattest.Run(t, ark.Format, `(import "List.ark") (import "String.ark")
		(mut long "")
		(while (< (len long) 400) (set long (+ long "@AZ[ab,é,,z{")))
		(list:forEach ["" "a" "Ab" "aaa,a" long] (fun (s) {
			(print (str:toLower s) (str:toUpper s) (str:reverse s))
			(list:forEach ["" "a" "aa" "," long] (fun (old) (print (str:replace s old "") (str:replace s old "aa"))))
			(list:forEach [0 0.5 1 4 150] (fun (start)
				(list:forEach [-1 0 1 1.5 2 95 96 300 2147483647 1e10 math:NaN] (fun (count)
					(if (< start (len s)) (print (str:slice s start count)))))))}))
		(print (str:reverse ["a" "b"]) (str:replace "a" "b" 1))
		(str:slice "abc" -1 1)`, formattest.Setup{Stress: true})
	if !strings.HasSuffix(got.Output, "\nbaa\n") || !strings.Contains(got.Message(), "inside the string") {
		t.Errorf("ends with %q and %q", got.Output[max(len(got.Output)-20, 0):], got.Message())
	}
}

func TestAChangedCopyOfTheLibraryRunsAsItIsWritten(t *testing.T) {
	library := strings.Replace(std.Open("String.ark").Text, "(<= std%code 122)", "(<= std%code 98)", 1)
	expectPrinted(t, library+`(print (str:toUpper "abcd"))`, "ABcd\n")
}

func TestCompiledBuiltinsAgreeWithThoseInGo(t *testing.T) {
	// The analysis cannot tell which builtin comes out of the list, so that one runs in Go.
	expectPrinted(t, `(import "List.ark")
		(let builtins [str:format str:find str:removeAt str:chr])
		(mut checked 0)
		(let same (fun (compiled in-go) {
			(set checked (+ checked 1))
			(if (!= compiled in-go) (print [compiled in-go]))}))
		(let texts ["" "a" "%" "%%" "a%%b" "banana" "nan"])
		(list:forEach (concat texts [0 (* -1 0) 7 -7 2.5 1e20 nil ["%%"]]) (fun (x) (list:forEach texts (fun (y) {
			(same (str:format "%%%% %%" x y) ((@ builtins 0) "%%%% %%" x y))
			(same (str:format "<%%>%%%" y x) ((@ builtins 0) "<%%>%%%" y x))
			(same (str:format "%%" x y) ((@ builtins 0) "%%" x y))}))))
		(list:forEach texts (fun (s) {
			(list:forEach texts (fun (t) (same (str:find s t) ((@ builtins 1) s t))))
			(list:forEach [0 1 1.5 3 5] (fun (i) (if (< i (len s)) (same (str:removeAt s i) ((@ builtins 2) s i)))))}))
		(list:forEach [-1 0 65 128 2047 2048 55296] (fun (n) (same (str:chr n) ((@ builtins 3) n))))
		(print checked (list:map ["" "-" "." "-0" "5." "-.25" "1.2.3" "0x10"] (fun (s) (toNumber s))) (str:format "%% %% %%" "%%" 1 "%" "z"))`,
		"388[nil nil nil -0 5 -0.25 nil 16]1.0 % z\n")
}
