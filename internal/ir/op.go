package ir

// An Op is what a value computes.
type Op uint8

// The operations. Integer arithmetic wraps, and both operands have the type of
// the result unless a comment says otherwise. Their order means nothing: what
// code needs to know about an op is in the table below.
const (
	Invalid Op = iota

	// Constants belong to no block, and are shared within a function.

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
	Div  // an integer divisor must not be 0; the least integer over -1 wraps
	Rem  // likewise; it has the sign of the dividend, and on floats is C's fmod
	DivU // the divisor must not be 0
	RemU // likewise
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
	FMA // of floats: argument 0 times argument 1, plus argument 2, rounded once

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

	NumOps // how many there are
)

// NonNegative is the Aux of a DivU or a RemU whose operands both lack the top bit,
// wherever its result is used.
const NonNegative = 1

type opFlags uint16

const (
	isConstant  opFlags = 1 << iota // belongs to no block
	arithmetic                      // Eval computes it from one or two arguments of the result's type
	conversion                      // Eval computes it from one argument of another type
	divides                         // a division or a remainder, which is pure only with a safe divisor
	pure                            // depends only on its arguments, and may be computed anywhere
	commutative                     // its two arguments may be swapped
	tests                           // has a Cond
	loads                           // reads an alias class or a global
	stores                          // writes one, with its last argument
	calls                           // runs other code, the guest's or Go's, in which the collector may run
	safepoint                       // Go may see the frame there, so it needs a position and all its roots
	effect                          // must be kept, in order
	terminator                      // ends a block
)

var ops = [NumOps]struct {
	name  string
	flags opFlags
}{
	Invalid: {"invalid", 0},
	Const:   {"const", isConstant},
	Data:    {"data", isConstant},
	Memory:  {"memory", isConstant},
	Param:   {"param", 0},
	Phi:     {"phi", 0},
	Copy:    {"copy", 0},
	GetVar:  {"getvar", 0},
	SetVar:  {"setvar", effect},

	Add:   {"add", arithmetic | pure | commutative},
	Sub:   {"sub", arithmetic | pure},
	Mul:   {"mul", arithmetic | pure | commutative},
	Div:   {"div", arithmetic | divides},
	Rem:   {"rem", arithmetic | divides},
	DivU:  {"divu", arithmetic | divides},
	RemU:  {"remu", arithmetic | divides},
	And:   {"and", arithmetic | pure | commutative},
	Or:    {"or", arithmetic | pure | commutative},
	Xor:   {"xor", arithmetic | pure | commutative},
	Shl:   {"shl", arithmetic | pure},
	Shr:   {"shr", arithmetic | pure},
	Sar:   {"sar", arithmetic | pure},
	Neg:   {"neg", arithmetic | pure},
	Sqrt:  {"sqrt", arithmetic | pure},
	Floor: {"floor", arithmetic | pure},
	Ceil:  {"ceil", arithmetic | pure},
	Abs:   {"abs", arithmetic | pure},
	FMA:   {"fma", pure},

	SignExt:    {"signext", conversion | pure},
	ZeroExt:    {"zeroext", conversion | pure},
	Trunc:      {"trunc", conversion | pure},
	IntToFloat: {"inttofloat", conversion | pure},
	FloatToInt: {"floattoint", conversion | pure},
	Wrap:       {"wrap", conversion | pure},
	Bitcast:    {"bitcast", conversion | pure},
	Box:        {"box", conversion | pure},
	Unbox:      {"unbox", conversion | pure},

	Cmp:    {"cmp", tests | pure},
	Select: {"select", tests | pure},

	Load:      {"load", loads},
	Store:     {"store", stores | effect},
	GetGlobal: {"getglobal", loads},
	SetGlobal: {"setglobal", stores | effect},
	Alloc:     {"alloc", calls | safepoint},

	Call:         {"call", calls | safepoint | effect},
	CallIndirect: {"callindirect", calls | safepoint | effect},
	CallHost:     {"callhost", calls | safepoint | effect},
	Guard:        {"guard", tests | safepoint | effect},
	Poll:         {"poll", safepoint | effect},
	Enter:        {"enter", safepoint | effect},

	Jump:   {"jump", terminator | effect},
	Branch: {"branch", terminator | effect | tests},
	Return: {"return", terminator | effect},
	Trap:   {"trap", terminator | effect | safepoint},
}

// conversions has the types of the conversions between numbers. IntToFloat takes an I32 too.
var conversions = [NumOps]struct{ from, to Type }{
	SignExt: {I32, I64}, ZeroExt: {I32, I64}, Trunc: {I64, I32}, IntToFloat: {I64, F64}, FloatToInt: {F64, I64}, Wrap: {F64, I32},
}

func (op Op) String() string { return ops[op].name }

func (op Op) hasAny(flags opFlags) bool { return ops[op].flags&flags != 0 }

// IsConstant reports whether op is a constant, and so belongs to no block.
func (op Op) IsConstant() bool { return op.hasAny(isConstant) }

// IsArithmetic reports whether op computes a number from one or two of the same type.
func (op Op) IsArithmetic() bool { return op.hasAny(arithmetic) }

// IsConversion reports whether op gives its one argument another type.
func (op Op) IsConversion() bool { return op.hasAny(conversion) }

// Divides reports whether op is a division or a remainder.
func (op Op) Divides() bool { return op.hasAny(divides) }

// Commutes reports whether the two arguments may be swapped.
func (op Op) Commutes() bool { return op.hasAny(commutative) }

// Tests reports whether op tests its first two arguments by a Cond.
func (op Op) Tests() bool { return op.hasAny(tests) }

// Loads reports whether op reads an alias class or a global.
func (op Op) Loads() bool { return op.hasAny(loads) }

// Stores reports whether op writes its last argument to an alias class or a global.
func (op Op) Stores() bool { return op.hasAny(stores) }

// TouchesMemory reports whether op loads, stores, or calls something that may.
func (op Op) TouchesMemory() bool { return op.hasAny(loads | stores | calls) }

// Calls reports whether op calls the guest, a host or the allocator.
func (op Op) Calls() bool { return op.hasAny(calls) }

// CallsGuest reports whether op calls a function of the program.
func (op Op) CallsGuest() bool { return op == Call || op == CallIndirect }

// IsSafepoint reports whether Go may take control at op: in a call, a poll or a trap.
func (op Op) IsSafepoint() bool { return op.hasAny(safepoint) }

// HasEffect reports whether op must be kept even if its result is not used.
func (op Op) HasEffect() bool { return op.hasAny(effect) }

// IsTerminator reports whether op ends a block.
func (op Op) IsTerminator() bool { return op.hasAny(terminator) }
