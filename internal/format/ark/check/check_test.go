package check_test

import (
	"testing"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/sourcetest"
)

func TestDiagnostics(t *testing.T) {
	sourcetest.Run(t, "testdata/*.ark", func(f *source.File, r *source.Report) { ark.Format.Check(&format.Input{File: f, Report: r}) })
}
