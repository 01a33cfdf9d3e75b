package opt

import (
	"testing"

	"github.com/whelkvm/whelk/internal/ir"
)

// No small program has two values with one hash, so the collisions are planted.
func TestValuesWhoseHashesCollideStayApart(t *testing.T) {
	f := ir.NewProgram().NewFunc("", []ir.Type{ir.I32, ir.I32}, ir.Void)
	v := f.NewValue(ir.Cmp, ir.I32, f.Param(0), f.Param(1))
	for difference, change := range map[string]func(*gvnEntry){
		"nothing":   func(*gvnEntry) {},
		"op":        func(e *gvnEntry) { e.value.Op = ir.Sub },
		"condition": func(e *gvnEntry) { e.value.Cond = ir.Lt },
		"argument":  func(e *gvnEntry) { e.value.Args[1] = f.Param(0) },
		"aux":       func(e *gvnEntry) { e.value.Aux = 1 },
		"state":     func(e *gvnEntry) { e.state = 1 },
	} {
		entry := gvnEntry{value: f.Clone(v), hash: hashOf(v, 0)}
		change(&entry)
		n := &gvn{table: make([]gvnEntry, 2)}
		n.table[entry.hash%2] = entry
		if found := n.lookUp(v, 0).value != nil; found != (difference == "nothing") {
			t.Errorf("a value that differs in %s is found: %t", difference, found)
		}
	}
}
