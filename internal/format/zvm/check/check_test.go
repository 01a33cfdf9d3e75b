package check_test

import (
	"testing"

	"github.com/whelkvm/whelk/internal/format/zvm/check"
	"github.com/whelkvm/whelk/internal/format/zvm/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/sourcetest"
)

func TestDiagnostics(t *testing.T) {
	sourcetest.Run(t, "testdata/*.zm", func(f *source.File, report *source.Report) { check.File(syntax.Parse(f, report), report, nil) })
}
