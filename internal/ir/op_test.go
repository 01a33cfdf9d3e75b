package ir_test

import (
	"testing"

	"github.com/whelkvm/whelk/internal/ir"
)

// A member that is missing from its table would have no name, and no properties.
func TestTablesAreComplete(t *testing.T) {
	for op := range ir.NumOps {
		if op.String() == "" {
			t.Errorf("op %d has no entry", op)
		}
	}
	for c := range ir.NumConds {
		if c.String() == "" {
			t.Errorf("condition %d has no entry", c)
		}
	}
	for typ := range ir.NumTypes {
		if typ.String() == "" {
			t.Errorf("type %d has no entry", typ)
		}
	}
}
