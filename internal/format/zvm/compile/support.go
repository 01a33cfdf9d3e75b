package compile

import (
	"embed"
	"sync"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/source"
)

// A supportRoutine is assembly that goes into the images that call it.
type supportRoutine struct {
	name string
	code func() *isa.Code
}

var (
	//go:embed support
	supportFiles embed.FS

	joinStrings = newSupport("join_strings")
	printArray  = newSupport("print_array")
	readLine    = newSupport("read_line")
)

func newSupport(name string) *supportRoutine {
	return &supportRoutine{"_" + name, sync.OnceValue(func() *isa.Code {
		text, _ := supportFiles.ReadFile("support/" + name + ".asm") // it is embedded
		return bytecode.Assemble(source.NewFile(name, text), 0, new(source.Report)).Code
	})}
}

func (g *generator) callSupport(r *supportRoutine) {
	if _, called := g.support[r]; !called {
		g.support[r] = g.NewLabel()
	}
	g.EmitTo(bytecode.Call, g.support[r])
}

// link appends the support routines that have been called.
func (g *generator) link() {
	g.At = source.Span{}
	for _, r := range []*supportRoutine{joinStrings, printArray, readLine} {
		label, called := g.support[r]
		if !called {
			continue
		}
		start := g.Offset()
		g.Bind(label)
		g.symbols.CodeLabels[start] = r.name
		for _, in := range r.code().Instrs {
			if in.HasTarget() {
				g.Emit(in.Op, start+in.Arg())
			} else {
				g.Emit(in.Op, in.Arg())
			}
		}
	}
}
