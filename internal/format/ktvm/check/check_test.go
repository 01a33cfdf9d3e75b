package check_test

import (
	"testing"

	"github.com/whelkvm/whelk/internal/format/ktvm/check"
	"github.com/whelkvm/whelk/internal/format/ktvm/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/sourcetest"
)

func TestDiagnostics(t *testing.T) {
	sourcetest.Run(t, "testdata/*.lang", func(f *source.File, report *source.Report) { check.File(syntax.Parse(f, report), nil, report, nil) })
}
