package ir

// A Cond is a relation between two values of one type. Tagged values compare by
// their bits.
type Cond uint8

// The conditions, in an order that means nothing. With a U, integers are
// unsigned, and floats also pass when either is NaN, as they do Ne.
const (
	Eq Cond = iota
	Ne
	Lt
	Ge
	Le
	Gt
	LtU
	GeU
	LeU
	GtU
	Is    // the first has the Tag that the second, a constant I32, is
	IsNot //

	NumConds // how many there are
)

var conds = [NumConds]struct {
	name string
	// opposite is for integers. The last two differ only for an inequality.
	opposite, swapped, withoutU, withU Cond
}{
	Eq:    {"eq", Ne, Eq, Eq, Eq},
	Ne:    {"ne", Eq, Ne, Ne, Ne},
	Lt:    {"lt", Ge, Gt, Lt, LtU},
	Ge:    {"ge", Lt, Le, Ge, GeU},
	Le:    {"le", Gt, Ge, Le, LeU},
	Gt:    {"gt", Le, Lt, Gt, GtU},
	LtU:   {"ltu", GeU, GtU, Lt, LtU},
	GeU:   {"geu", LtU, LeU, Ge, GeU},
	LeU:   {"leu", GtU, GeU, Le, LeU},
	GtU:   {"gtu", LeU, LtU, Gt, GtU},
	Is:    {"is", IsNot, NumConds, Is, Is},
	IsNot: {"isnot", Is, NumConds, IsNot, IsNot},
}

func (c Cond) String() string { return conds[c].name }

// TestsTag reports whether c is Is or IsNot.
func (c Cond) TestsTag() bool { return c == Is || c == IsNot }

// Equates reports whether c is Eq or Ne.
func (c Cond) Equates() bool { return c == Eq || c == Ne }

// Orders reports whether c is one of the inequalities.
func (c Cond) Orders() bool { return c.WithU() != c.WithoutU() }

// HasU reports whether c is unsigned, or passes NaN.
func (c Cond) HasU() bool { return c != c.WithoutU() }

// WithU returns the inequality c with a U, and any other condition as it is.
func (c Cond) WithU() Cond { return conds[c].withU }

// WithoutU returns c without its U, if it has one.
func (c Cond) WithoutU() Cond { return conds[c].withoutU }

// Negate returns the condition that holds just when c, on operands of type t, does not.
func (c Cond) Negate(t Type) Cond {
	switch opposite := conds[c].opposite; {
	case t != F64:
		return opposite
	case c.HasU(): // NaN passed, so now it must fail
		return opposite.WithoutU()
	default:
		return opposite.WithU()
	}
}

// Swap returns the condition that gives the same answer with the operands
// exchanged. A test of a tag has none.
func (c Cond) Swap() Cond { return conds[c].swapped }
