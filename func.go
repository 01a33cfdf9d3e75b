package whelk

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/seq"
)

// A Func is a Go function that a guest can call: as an intrinsic in Snail, a
// system call in StackVM-32, and a global function in the other languages.
type Func struct {
	Name string
	// Syscall is its number in StackVM-32. The other machines ignore it.
	Syscall int
	// Params and Result are its types. Arguments are checked against them in
	// every language, so Call may assert them; a number is converted to the
	// type that is asked for if that loses nothing.
	Params []Type
	Result Type
	// Call does the work, in the goroutine and with the context of the run. It
	// must be safe for concurrent use if the program is run so. An error or a
	// panic ends the run with a TrapError that wraps it.
	Call func(ctx context.Context, caller *Instance, args []Value) (Value, error)
}

// A Type is the type of a parameter or result of a [Func].
type Type uint64

// The types. [ListOf] makes the others.
const (
	// Untyped is any value in Snekky and ArkScript. In the other languages it
	// can only be a result, and means that there is none.
	Untyped    = Type(exchange.Nil)
	BoolType   = Type(exchange.Bool)
	IntType    = Type(exchange.Int)
	FloatType  = Type(exchange.Float)
	StringType = Type(exchange.String)
	MapType    = Type(exchange.Map)
)

// A Type has an exchange.Kind in its low byte, and above it the number of lists around that.
const oneList Type = 1 << 8

// ListOf returns the type of a [List] whose items have the given type.
func ListOf(item Type) Type { return item + oneList }

func (t Type) valid() bool {
	kind := exchange.Kind(t)
	return kind <= exchange.Map && kind != exchange.List && t/oneList <= exchange.MaxDepth
}

func (t Type) forGuest() exchange.Type {
	if t < oneList {
		return exchange.Type{Kind: exchange.Kind(t)}
	}
	return exchange.Type{Kind: exchange.List, Elem: new((t - oneList).forGuest())}
}

func hostsOf(funcs []Func) ([]*exchange.Function, error) {
	named := map[string]bool{}
	for _, f := range funcs {
		switch {
		case f.Name == "" || f.Call == nil:
			return nil, errors.New("whelk: a Func needs a Name and a Call")
		case named[f.Name]:
			return nil, fmt.Errorf("whelk: there are two Funcs named %s", f.Name)
		case !f.Result.valid() || slices.ContainsFunc(f.Params, func(t Type) bool { return !t.valid() }):
			return nil, fmt.Errorf("whelk: the Func %s has a Type that does not exist", f.Name)
		}
		named[f.Name] = true
	}
	return seq.Map(funcs, Func.host), nil
}

func (f Func) host() *exchange.Function {
	host := &exchange.Function{Name: f.Name, Number: f.Syscall, Params: seq.Map(f.Params, Type.forGuest), Result: f.Result.forGuest()}
	host.Call = func(ctx context.Context, args []exchange.Value) (exchange.Value, error) {
		for i, t := range host.Params {
			if err := conform(&args[i], t); err != nil {
				return exchange.Value{}, fmt.Errorf("argument %d %w", i+1, err)
			}
		}
		caller := ctx.Value(instanceKey{}).(*Instance)
		defer caller.reclaim(caller.lend())
		value, err := f.Call(ctx, caller, listFromGuest(args))
		if err != nil {
			return exchange.Value{}, err
		}
		result, err := toGuest(value, 1)
		if err != nil {
			return result, err
		} else if err := conform(&result, host.Result); err != nil {
			return result, fmt.Errorf("the result %w", err)
		}
		return result, nil
	}
	return host
}

// conform checks a value against a type, converting numbers where that is exact.
func conform(v *exchange.Value, t exchange.Type) error {
	const twoTo63 = 1 << 63
	switch {
	case t.Kind == exchange.Int && v.Kind == exchange.Float && v.Float == math.Trunc(v.Float) && -twoTo63 <= v.Float && v.Float < twoTo63:
		*v = exchange.Value{Kind: exchange.Int, Int: int64(v.Float)}
	case t.Kind == exchange.Float && v.Kind == exchange.Int && float64(v.Int) < twoTo63 && int64(float64(v.Int)) == v.Int:
		*v = exchange.Value{Kind: exchange.Float, Float: float64(v.Int)}
	case t.Kind != exchange.Nil && t.Kind != v.Kind:
		return fmt.Errorf("has type %s where %s is wanted", v.Kind, t.Kind)
	case t.Kind == exchange.List:
		for i := range v.Items {
			if err := conform(&v.Items[i], *t.Elem); err != nil {
				return err
			}
		}
	}
	return nil
}
