package ir

// An Op is what a value computes.
type Op uint8

// The operations. Integer arithmetic wraps, and both operands have the type of
// the result unless a comment says otherwise.
const (
	Invalid Op = iota

	// Constants float: they belong to no block, and are shared within a function.

	Const  // the bits in Aux; an I32 is sign-extended there
	Data   // the address of the static data at offset Aux
	Memory // the address of linear memory

	Param  // parameter number Aux
	Phi    // one argument for each predecessor
	Copy   // its argument; what a replaced value becomes until it is swept
	GetVar // variable Aux; only until Func.PromoteVars
	SetVar // likewise

	Add
	Sub
	Mul
	Div   // an integer divisor must not be 0; the least integer over -1 wraps
	Rem   // likewise; it has the sign of the dividend, and on floats is C's fmod
	DivU  // the divisor must not be 0
	RemU  // likewise
	MulHi // the high half of a signed I64 product
	And
	Or
	Xor
	Shl // the count is taken modulo the width
	Shr
	Sar
	Neg
	Sqrt
	Floor
	Ceil
	Abs // of a float

	SignExt    // I32 to I64
	ZeroExt    // I32 to I64
	Trunc      // I64 to I32
	IntToFloat // signed I32 or I64 to F64
	FloatToInt // F64 to I64, towards zero; NaN and what does not fit give the least integer
	Wrap       // F64 to I32, towards zero and modulo 2^32; NaN and infinities give 0
	Bitcast    // between I64, F64 and Tagged
	Box        // tags its argument with Tag: an F64 as a Number, else an I32 or an address
	Unbox      // the payload of a value, which is garbage unless it has Tag

	Cmp    // the test of arguments 0 and 1 by Cond, as an I32 0 or 1
	Select // argument 2 if that test holds, else argument 3

	Load      // from argument 0 + argument 1 << Scale + Aux
	Store     // argument 2, likewise
	GetGlobal // global number Aux
	SetGlobal
	Alloc // a zeroed object of heap.Kind Aux, whose size is the argument

	Call         // function number Aux
	CallIndirect // the function whose I32 handle is the last argument
	CallHost     // host number Aux
	Guard        // raises trap number Aux unless its test holds
	Poll         // burns Aux fuel, and lets Go run when there is none
	Enter        // a Poll that also checks the stack

	Jump
	Branch // to successor 0 if its test holds, else to successor 1
	Return
	Trap // raises trap number Aux
)

// NonNegative is the Aux of a DivU or a RemU whose operands both lack the top bit,
// wherever its result is used.
const NonNegative = 1

type opFlags uint8

const (
	pure        opFlags = 1 << iota // depends only on its arguments, and may be computed anywhere
	commutative                     // on integers
	tests                           // has a Cond
	effect                          // must be kept, in order
	terminator
)

var ops = [...]struct {
	name  string
	flags opFlags
}{
	Invalid: {"invalid", 0}, Const: {"const", 0}, Data: {"data", 0}, Memory: {"memory", 0},
	Param: {"param", 0}, Phi: {"phi", 0}, Copy: {"copy", 0}, GetVar: {"getvar", 0}, SetVar: {"setvar", effect},

	Add: {"add", pure | commutative}, Sub: {"sub", pure}, Mul: {"mul", pure | commutative},
	Div: {"div", 0}, Rem: {"rem", 0}, DivU: {"divu", 0}, RemU: {"remu", 0}, MulHi: {"mulhi", pure | commutative},
	And: {"and", pure | commutative}, Or: {"or", pure | commutative}, Xor: {"xor", pure | commutative},
	Shl: {"shl", pure}, Shr: {"shr", pure}, Sar: {"sar", pure}, Neg: {"neg", pure},
	Sqrt: {"sqrt", pure}, Floor: {"floor", pure}, Ceil: {"ceil", pure}, Abs: {"abs", pure},

	SignExt: {"signext", pure}, ZeroExt: {"zeroext", pure}, Trunc: {"trunc", pure},
	IntToFloat: {"inttofloat", pure}, FloatToInt: {"floattoint", pure}, Wrap: {"wrap", pure},
	Bitcast: {"bitcast", pure}, Box: {"box", pure}, Unbox: {"unbox", pure},
	Cmp: {"cmp", pure | tests}, Select: {"select", pure | tests},

	Load: {"load", 0}, Store: {"store", effect}, GetGlobal: {"getglobal", 0}, SetGlobal: {"setglobal", effect},
	Alloc: {"alloc", 0},

	Call: {"call", effect}, CallIndirect: {"callindirect", effect}, CallHost: {"callhost", effect},
	Guard: {"guard", effect | tests}, Poll: {"poll", effect}, Enter: {"enter", effect},

	Jump: {"jump", effect | terminator}, Branch: {"branch", effect | terminator | tests},
	Return: {"return", effect | terminator}, Trap: {"trap", effect | terminator},
}

func (op Op) String() string { return ops[op].name }

// IsConstant reports whether op is a constant, and so belongs to no block.
func (op Op) IsConstant() bool { return op-Const <= Memory-Const }

// Commutes reports whether the two arguments may be swapped.
func (op Op) Commutes() bool { return ops[op].flags&commutative != 0 }

// Tests reports whether op tests its first two arguments by a Cond.
func (op Op) Tests() bool { return ops[op].flags&tests != 0 }

// HasEffect reports whether op must be kept even if its result is not used.
func (op Op) HasEffect() bool { return ops[op].flags&effect != 0 }

// IsTerminator reports whether op ends a block.
func (op Op) IsTerminator() bool { return ops[op].flags&terminator != 0 }

// Divides reports whether op is a division or a remainder.
func (op Op) Divides() bool { return op-Div <= RemU-Div }

// CallsGuest reports whether op calls a function of the program.
func (op Op) CallsGuest() bool { return op == Call || op == CallIndirect }
