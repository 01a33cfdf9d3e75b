package check

import (
	"fmt"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format/snail/syntax"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/sourcetest"
)

var hosts = []*exchange.Function{
	{Name: "hostLog", Params: []exchange.Type{{Kind: exchange.String}, {Kind: exchange.Nil}}},
	{Name: "hostSort", Params: []exchange.Type{integers}, Result: integers},
	{Name: "hostRoot", Params: []exchange.Type{{Kind: exchange.Int}}, Result: exchange.Type{Kind: exchange.Float}},
}

var integers = exchange.Type{Kind: exchange.List, Elem: &exchange.Type{Kind: exchange.Int}}

func TestDiagnostics(t *testing.T) {
	sourcetest.Run(t, "testdata/*.sn", func(f *source.File, report *source.Report) { File(syntax.Parse(f, report), hosts, report, nil) })
}

func TestDepthLimits(t *testing.T) {
	const n = 10_001
	var chain strings.Builder
	for i := range n {
		fmt.Fprintf(&chain, "let a%d = [a%d];", i+1, i)
	}
	for name, body := range map[string]string{
		"brackets":    strings.Repeat("(", n),
		"literals":    strings.Repeat("[", n),
		"calls":       strings.Repeat("f(", n),
		"indexes":     strings.Repeat("a[", n),
		"prefixes":    strings.Repeat("-", n),
		"assignments": strings.Repeat("a=", n),
		"blocks":      strings.Repeat("if(1){", n),
		"types":       "let a:" + strings.Repeat("[", n),
		"operators":   strings.Repeat("1+", 200_001),
		"dimensions":  "let a0 = 0;" + chain.String(),
	} {
		var report source.Report
		File(syntax.Parse(source.NewFile("t.sn", []byte("fn main() {"+body+"}")), &report), nil, &report, nil)
		if report.Errors() != 1 || report.Diagnostics()[0].Kind != source.LimitExceeded {
			t.Errorf("%s: got %d errors, want one about a limit", name, report.Errors())
		}
	}
}
