package opt

import (
	"strings"
	"testing"
)

// The case is too long for testdata.
func TestALargeLeafChecksTheStack(t *testing.T) {
	source := "func f() void\nentry:\n" + strings.Repeat("setglobal g 1\n", smallLeaf) + "return\n"
	if _, after := apply(t, pass{each: addPolls}, source); !strings.Contains(after, "    enter ") {
		t.Errorf("there is no check in\n%s", after)
	}
}
