package lift

import (
	"github.com/whelkvm/whelk/internal/format/snekky/analysis"
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// table lifts all the instructions of a table as one call, which makes its objects afresh.
func (f *function) table(t *analysis.Table) {
	f.take(t.End - t.Start - 1)
	recipe := f.recipeFor(t)
	if len(t.Results) == 1 {
		tag := f.tagMadeBy(t.Results[0])
		f.push(f.Box(tag, f.Payload(tag, f.CallHost(f.p.library.Maker(recipe, tag)))))
		return
	}
	all := f.AsArray(f.CallHost(f.p.library.Maker(append(recipe, builtin.ArrayStep(len(t.Results))), object.TagArray)))
	start := all.Start()
	for n, source := range t.Results {
		if f.facts.Is(source, bytecode.PushConstant) { // it may be a key, which must be known
			f.push(f.known(f.facts.ValueAt(source)))
		} else {
			f.push(f.Load(ir.Tagged, ir.Field(start, 8*int64(len(t.Results)-1-n), object.Elements)))
		}
	}
}

func (u *unit) tagMadeBy(i int) ir.Tag {
	if u.facts.Is(i, bytecode.Hash) {
		return object.TagHash
	}
	return object.TagArray
}

func (u *unit) recipeFor(t *analysis.Table) builtin.Recipe {
	recipe, records := make(builtin.Recipe, 0, t.End-t.Start+1), t.Records
	for i := t.Start; i < t.End; i++ {
		u.program.Cancel.CheckAt(i)
		switch u.facts.Opcode(i) {
		case bytecode.PushConstant:
			recipe = append(recipe, u.constantStep(u.facts.Arg(i)))
		case bytecode.Negate:
			last := &recipe[len(recipe)-1]
			*last = dynamic.Number(-last.Float())
		case bytecode.Array:
			recipe = append(recipe, builtin.ArrayStep(u.facts.Arg(i)))
		default:
			recipe = append(recipe, u.hashStep(records[0]))
			records = records[1:]
		}
	}
	return recipe
}

func (u *unit) constantStep(k int) dynamic.Value {
	switch c := &u.facts.Constants[k]; c.Kind {
	case bytecode.Number:
		return dynamic.Number(c.Float())
	case bytecode.String:
		if u.strings == nil {
			u.strings = make([]int64, len(u.facts.Constants))
		}
		if u.strings[k] == 0 {
			u.strings[k] = u.program.Strings.Offset(u.program.Program.Program, c.Text)
		}
		return builtin.StringStep(u.strings[k])
	case bytecode.Boolean:
		return dynamic.Bool(c.Bits != 0)
	}
	return dynamic.Nil
}

func (u *unit) hashStep(r *analysis.Record) dynamic.Value {
	if shapes := u.program.records[r]; shapes != nil && len(shapes[0].places) == len(r.Keys) {
		return builtin.RecordStep(shapes[0].offset)
	}
	return builtin.PairsStep(len(r.Keys))
}
