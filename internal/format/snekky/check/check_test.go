package check_test

import (
	"testing"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/snekky"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/sourcetest"
)

func TestDiagnostics(t *testing.T) {
	sourcetest.Run(t, "testdata/*.snek", func(f *source.File, r *source.Report) { snekky.Format.Check(&format.Input{File: f, Report: r}) })
}
