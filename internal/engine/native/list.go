package native

import (
	"context"
	"fmt"

	"github.com/whelkvm/whelk/internal/engine/layout"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/source"
)

// List is Compile, for people to read.
func List(ctx context.Context, p *ir.Program, plans []*layout.Func) (lines []ir.Line, err error) {
	l, err := assemble(ctx, p, plans, true)
	if err != nil {
		return nil, err
	}
	code := make([]byte, l.size)
	if err := l.link(code); err != nil {
		return nil, err
	}
	names := map[int]string{l.glue.Stop: "<go>", l.glue.BareStop: "<go>"}
	for i, part := range l.parts {
		names[part.offset] = "<" + source.Printable(plans[i].Name) + ">"
	}
	for i, part := range l.parts {
		if i > 0 {
			lines = append(lines, ir.Line{})
		}
		lines = append(lines, ir.Line{Text: plans[i].Heading()})
		name := func(offset int) string {
			if name, found := names[offset]; found {
				return name
			}
			return fmt.Sprintf("%04x", offset-part.offset)
		}
		marks, pos := part.Marks, int32(0)
		for at := 0; at < part.Text; {
			for ; len(marks) > 0 && int(marks[0].Offset) <= at; marks = marks[1:] {
				pos = marks[0].Pos
			}
			text, size := l.target.Disassemble(code, part.offset+at, name)
			lines = append(lines, plans[i].LineAt(pos, fmt.Sprintf("    %04x  %s", at, text)))
			at += size
		}
	}
	return lines, nil
}
