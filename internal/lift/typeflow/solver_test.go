package typeflow

import (
	"testing"

	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

type (
	solver = Solver[int, struct{}]
	value  = Value[int, struct{}]
)

func TestValuesFlowRoundACycle(t *testing.T) {
	var s solver
	a, b, apart := s.NewValue(), s.NewValue(), s.NewValue()
	s.Flow(a, b)
	s.Flow(b, a)
	s.Flow(s.NumberConstant(3), a)
	s.Include(apart, dynamic.Strings)
	s.Solve()
	if index, known := b.Constant(); !known || index != 3 {
		t.Errorf("the constant is %d, %t", index, known)
	}
	s.Flow(s.NumberConstant(4), b)
	s.Solve()
	if _, known := a.Constant(); known || a.Tags != dynamic.Numbers {
		t.Errorf("two constants gave %+v", a)
	}
}

func TestArraysThatMeetShareTheirItems(t *testing.T) {
	var s solver
	a, b, both, apart := s.NewValue(), s.NewValue(), s.NewValue(), s.NewValue()
	s.Include(s.IncludeArrays(a, nil), dynamic.Numbers)
	s.Include(s.IncludeArrays(b, nil), dynamic.Strings)
	s.Include(s.IncludeArrays(apart, nil), dynamic.Nils)
	s.Flow(a, both)
	s.Flow(b, both)
	s.Solve()
	if a.Class() != b.Class() || a.Class().Items().Tags != dynamic.Numbers|dynamic.Strings || apart.Class().Items().Tags != dynamic.Nils {
		t.Errorf("the items are %#x and %#x", a.Class().Items().Tags, apart.Class().Items().Tags)
	}
}

func TestTooManyFunctionsEscapeAndARuleSeesIt(t *testing.T) {
	var s solver
	callee, seen := s.NewValue(), 0
	s.Watch([]*value{callee}, func() { seen = len(callee.Functions) + len(s.Admissions) })
	for f := range mostFunctions + 1 {
		if callee.Escaped != nil {
			t.Fatalf("%d functions have escaped", f)
		}
		s.Flow(s.Fixed(dynamic.FirstObjectTag.Set(), f, func(v *value) { v.Functions = []int{f} }), callee)
		s.Solve()
		if seen != f+1 {
			t.Fatalf("the rule saw %d of %d functions", seen, f+1)
		}
	}
	if callee.Escaped == nil {
		t.Error("no function has escaped")
	}
}

func TestGroupsStayApartUntilTheyMeet(t *testing.T) {
	var s solver
	const size = mostFunctions + 1
	a, b, both := s.NewValue(), s.NewValue(), s.NewValue()
	for f := range 2 * size {
		s.Flow(s.Fixed(dynamic.FirstObjectTag.Set(), f, func(v *value) { v.Functions = []int{f} }), []*value{a, b}[f%2])
	}
	s.Solve()
	if a.Escaped == b.Escaped || len(a.Candidates()) != size {
		t.Errorf("before they meet, one has %v", a.Candidates())
	}
	s.Flow(a, both)
	s.Flow(b, both)
	s.Solve()
	if a.Escaped != b.Escaped || len(both.Candidates()) != 2*size {
		t.Errorf("after they meet, they have %v and %v", a.Candidates(), both.Candidates())
	}
}
