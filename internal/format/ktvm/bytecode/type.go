package bytecode

// A Type is the type of a value, numbered as in a .ktb file.
type Type uint8

// The types.
const (
	Void Type = iota // only as a function's result
	Int
	Float
	Bool
	IntArray
	FloatArray
	BoolArray
	// Unset is no type: that of a slot which may not be read. No file holds it.
	Unset
)

var typeNames = [...]string{"void", "int", "float", "bool", "int[]", "float[]", "bool[]", "unset"}

func (t Type) String() string { return typeNames[t] }

// TypeNamed returns the type that a keyword names, or Unset.
func TypeNamed(keyword string) Type {
	for t := Void; t <= Bool; t++ {
		if typeNames[t] == keyword {
			return t
		}
	}
	return Unset
}

// IsScalar reports whether t is int, float or bool.
func (t Type) IsScalar() bool { return Int <= t && t <= Bool }

// IsArray reports whether t is an array type.
func (t Type) IsArray() bool { return IntArray <= t && t <= BoolArray }

// Array returns the type of arrays of t, a scalar.
func (t Type) Array() Type { return t + (IntArray - Int) }

// Element returns the type of the elements of t, an array.
func (t Type) Element() Type { return t - (IntArray - Int) }
