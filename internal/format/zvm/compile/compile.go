// Package compile translates ZManLang to a StackVM-32 image.
//
// There are three passes. The checker infers types in source order, as the
// language defines them, and lowers the syntax tree to a program of words. The
// planner folds constants and gives each variable and object its place. The
// generator writes the code.
//
// The images use nothing but the standard opcodes and syscalls. They keep what
// they can in frame slots, since a store to linear memory may change any word
// there, and no optimiser can hold such a word in a register across one. The
// heap is never reused, so what it gives is zero. Address 0 holds a zero, so a
// variable whose declaration has not run reads as an empty string or array.
package compile

import (
	"cmp"

	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/zvm/syntax"
	"github.com/whelkvm/whelk/internal/source"
)

const (
	// DefaultMemory is the size of linear memory for a program that allocates. The
	// language frees nothing, and memory that is not touched costs nothing.
	DefaultMemory = 256 << 20
	// Any other program gets what it needs, in multiples of this.
	memoryUnit = 64 << 10
)

// Compile translates f for a linear memory of the given size, or of the default
// size if that is 0. It returns nil if it reports an error.
func Compile(f *source.File, asked int64, report *source.Report) *bytecode.Image {
	memory := cmp.Or(asked, DefaultMemory)
	prog := check(syntax.Parse(f, report), report)
	if report.Failed() {
		return nil
	}
	// No byte of source makes more than a word of data.
	layout := plan(prog, memory-wordSize*int64(len(f.Text)+1))
	if int64(len(layout.data)) > memory {
		report.Errorf(f.Span(0, 0), source.LimitExceeded,
			"The variables and literals take %d bytes, and linear memory has only %d", len(layout.data), memory)
	}
	m := generate(prog, layout, report)
	if report.Failed() {
		return nil
	}
	m.MemorySize = memory
	if asked == 0 && layout.allocations == 0 {
		m.MemorySize = int64(len(layout.data)+layout.reservedSize+memoryUnit-1) &^ (memoryUnit - 1)
	}
	return m
}
