// Package lift translates Snekky bytecode to the IR.
//
// Every value is tagged, and each instruction becomes the tag tests and the
// arithmetic that it stands for, as package tagged arranges them. The optimiser
// thins those out.
//
// A variable that only its own function uses is an SSA value. One that inner
// functions use is a global, or is copied into their closures, or lives in a cell.
package lift

import (
	"fmt"

	"github.com/whelkvm/whelk/internal/format/snekky/analysis"
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/source"
)

// A program is what all the functions of a lifted program share.
type program struct {
	*tagged.Program
	library *builtin.Library
	modules *[]*bytecode.Module // by unit
	// prompt says that the units are entries, and so that more may follow.
	prompt       bool
	presumptions []presumption
	// overridden is 0 until some array may have a member that hides a method, and then all ones.
	overridden  *ir.Global
	makesHashes bool

	globals map[int]*ir.Global // by slot
	statics
	shapes
	// methods has, by name, the code that a member is likely to be a closure of.
	methods map[string]*methodGuess
}

func newProgram(dialect *bytecode.Dialect, options lifter.Options) (*program, error) {
	if len(options.Hosts) > builtin.MaxHosts {
		return nil, fmt.Errorf("a Snekky program can be given at most %d functions", builtin.MaxHosts)
	}
	library := builtin.New(dialect == bytecode.Headerless, options.Hosts)
	language := tagged.Language{Mismatch: builtin.Mismatch, Equal: library.Equal, Spell: library.Spell, UTF8: true, ArrayClasses: arrayMemory,
		PlainArrays: true, Structural: dynamic.Arrays | object.TagHash.Set() | object.TagClosure.Set()}
	p := &program{
		Program: tagged.NewProgram(language, options), library: library, modules: new([]*bytecode.Module), globals: map[int]*ir.Global{},
		statics: statics{namespaces: map[string]int64{}, closures: map[builtin.ID]int64{}},
		shapes:  shapes{names: map[string]int{}, records: map[*analysis.Record][]*shape{}, chains: map[string][]*shape{}, shapesWith: map[string][]*shape{}},
	}
	p.methods = map[string]*methodGuess{}
	p.Threads = dialect == bytecode.Headerless
	library.Layout.Records = map[string]int64{}
	library.Strings = p.Strings
	modules := p.modules // so that the library does not keep the rest alive
	p.library.After = func(call vm.Place) source.Position {
		m := (*modules)[call.Unit]
		return m.Position(int(call.Offset) + m.Dialect.Op(bytecode.Call).Size())
	}
	object.DeclareClasses(p.Program.Program)
	p.overridden = p.NewGlobal("overridden", ir.I32, 0)
	return p, nil
}

// Lift verifies a module and translates it.
func Lift(m *bytecode.Module, options lifter.Options) (*lifter.Program, error) {
	if err := m.Verify(); err != nil {
		return nil, err
	}
	p, err := newProgram(m.Dialect, options)
	if err != nil {
		return nil, err
	}
	assumed := analysis.Options{Open: options.Observe, Observed: options.Observe}
	var names map[string]int
	if options.Embedded {
		names = globalNames(m)
		assumed.Exposed = slotsOf(names)
	}
	if err := p.liftUnit(m, assumed); err != nil {
		return nil, err
	}
	if options.Embedded {
		p.offer(names)
	}
	return p.Lifted, nil
}
