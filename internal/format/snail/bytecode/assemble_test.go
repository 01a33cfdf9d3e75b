package bytecode

import (
	"testing"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/sourcetest"
)

func TestAssemblerDiagnostics(t *testing.T) {
	sourcetest.Run(t, "testdata/*.asm", func(f *source.File, report *source.Report) { Assemble(f, report) })
}
