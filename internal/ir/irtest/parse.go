package irtest

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
)

// Parse reads functions as ir.Func.Lines lists them, but for any names of
// values and blocks, and comments after //. It does not validate. A function
// called main is the entry.
//
// An alias class, a global or a host is declared by its first use, or else by a line
// ahead of the functions, which can say more:
//
//	class NAME [immutable] [safe] [length]
//	global NAME FIRST-VALUE [shared] [address]
//	host NAME [pure] [reenters] [number] [globals] [CLASS...]
//	handle FUNCTION
//	forward FUNCTION
//	open
//	partial
//
// With address, a global's first value is an offset in the static data, and @NAME
// is the address of the global itself.
// A host writes the alias classes that it lists, and with number it gives only numbers.
// A call of the host named double is a macro, which adds its argument to itself.
// A trap whose message starts with "show" is one that describes its arguments.
func Parse(text string) (program *ir.Program, err error) {
	p := &parser{program: ir.NewProgram()}
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case syntaxError:
			program, err = nil, fmt.Errorf("line %d: %s", p.number, cause)
		default:
			panic(cause)
		}
	}()
	declarations, bodies := p.declareFunctions(text)
	for _, l := range declarations {
		p.line = l
		p.declaration()
	}
	for i, body := range bodies {
		p.function(p.program.Funcs[i], body)
		addMacros(p.program.Funcs[i])
	}
	return p.program, nil
}

func addMacros(f *ir.Func) {
	for v := range f.Values {
		if v.Op == ir.CallHost && v.Host().Name == "double" {
			f.Macros = append(f.Macros, ir.Macro{Call: v, Expand: func(b *ir.Builder, args []*ir.Value) *ir.Value {
				return b.Binary(ir.Add, args[0], args[0])
			}})
		}
	}
}

type syntaxError string

// A line is its number, and the words that have yet to be read.
type line struct {
	number int
	words  []string
}

type parser struct {
	line
	program *ir.Program
}

var wordPattern = regexp.MustCompile(`//.*|"(\\.|[^"])*"|[^\s(),"]+`)

func (p *parser) failf(format string, args ...any) { panic(syntaxError(fmt.Sprintf(format, args...))) }

func (p *parser) next() string {
	if len(p.words) == 0 {
		p.failf("the line ends too soon")
	}
	word := p.words[0]
	p.words = p.words[1:]
	return word
}

func (p *parser) name() string {
	word := p.next()
	if name, err := strconv.Unquote(word); err == nil {
		return name
	}
	return word
}

func (p *parser) integer(word string) int64 {
	n, err := strconv.ParseInt(word, 0, 64)
	if err != nil {
		p.failf("%s is not an integer", word)
	}
	return n
}

// spelt returns the member of an enumeration, of which there are count, that prints as a word.
func spelt[T interface {
	~uint8
	fmt.Stringer
}](p *parser, word string, count T) T {
	for member := range count {
		if member.String() == word {
			return member
		}
	}
	p.failf("%s is no %T", word, count)
	return 0
}

// declareFunctions reads the headings, so that a call may come before its callee.
func (p *parser) declareFunctions(text string) (declarations []line, bodies [][]line) {
	for i, source := range strings.Split(text, "\n") {
		words := slices.DeleteFunc(wordPattern.FindAllString(source, -1), func(word string) bool { return strings.HasPrefix(word, "//") })
		p.line = (line{i + 1, words})
		switch {
		case len(words) == 0:
		case words[0] == "func":
			p.heading()
			bodies = append(bodies, nil)
		case bodies == nil:
			declarations = append(declarations, p.line)
		default:
			bodies[len(bodies)-1] = append(bodies[len(bodies)-1], p.line)
		}
	}
	return declarations, bodies
}

func (p *parser) heading() {
	p.next()
	name, types := p.name(), []ir.Type{spelt(p, p.next(), ir.NumTypes)}
	for len(p.words) > 0 && p.words[0] != "compact" {
		types = append(types, spelt(p, p.next(), ir.NumTypes))
	}
	f := p.program.NewFunc(name, types[:len(types)-1], types[len(types)-1])
	f.Compact = len(p.words) > 0
	if name == "main" {
		p.program.Entry = f
	}
}

func (p *parser) declaration() {
	has := func(flag string) bool {
		i := slices.Index(p.words, flag)
		if i >= 0 {
			p.words = slices.Delete(p.words, i, i+1)
		}
		return i >= 0
	}
	switch keyword := p.next(); keyword {
	case "class":
		r := p.class(p.name())
		for word, flag := range map[string]ir.ClassFlags{"immutable": ir.Immutable, "safe": ir.Safe, "length": ir.Length} {
			if has(word) {
				p.program.Classes[r].Flags |= flag
			}
		}
	case "global":
		name, first := p.name(), p.constant(ir.NewProgram().NewFunc("", nil, ir.Void), p.next())
		g := p.program.NewGlobal(name, first.Type, first.Bits())
		g.Shared = has("shared")
		if has("address") {
			p.program.SetAddress(g.Offset, first.Bits())
		}
	case "host":
		h := p.program.Hosts.Values[p.host(p.name())]
		h.Pure, h.Reenters = has("pure"), has("reenters")
		if has("number") {
			h.Tags = ir.Number.Set()
		}
		if has("globals") {
			h.Writes = ir.AllGlobals
		}
		for len(p.words) > 0 {
			h.Writes |= p.class(p.name()).Set()
		}
	case "handle":
		p.program.Handle(p.program.Funcs[p.callee(p.name())])
	case "partial":
		p.program.Partial = true
		for _, g := range p.program.Globals {
			g.Tags = ir.TagOf(p.program.Word(g.Offset)).Set()
		}
	case "forward":
		name := p.name()
		p.program.Forward(seq.Find(p.program.Funcs, func(f *ir.Func) bool { return f.Name == name }))
	case "open":
		p.program.OpenWorld = true
	default:
		p.failf("%s declares nothing", keyword)
	}
	if len(p.words) > 0 {
		p.failf("%s is out of place", p.next())
	}
}

func (p *parser) class(name string) ir.AliasClass {
	i := slices.IndexFunc(p.program.Classes, func(r ir.ClassInfo) bool { return r.Name == name })
	if i < 0 {
		i = slices.Index(p.program.Classes, ir.ClassInfo{})
		p.program.DeclareClass(ir.AliasClass(i), name, 0)
	}
	return ir.AliasClass(i)
}

func (p *parser) global(name string) int64 {
	i := slices.IndexFunc(p.program.Globals, func(g *ir.Global) bool { return g.Name == name })
	if i < 0 {
		i = p.program.NewGlobal(name, ir.Void, 0).Index
	}
	return int64(i)
}

func (p *parser) host(name string) int64 {
	if i := slices.IndexFunc(p.program.Hosts.Values, func(h *ir.Host) bool { return h.Name == name }); i >= 0 {
		return int64(i)
	}
	return p.program.HostIndex(&ir.Host{Name: name})
}

func (p *parser) trap(message string) int64 {
	if i := slices.IndexFunc(p.program.Traps.Values, func(t *vm.Trap) bool { return t.Message == message }); i >= 0 {
		return int64(i)
	}
	trap := &vm.Trap{Message: message}
	if strings.HasPrefix(message, "show") {
		trap.Describe = func(_ *vm.Machine, args []uint64) string { return fmt.Sprint(message, args[:2]) }
	}
	return p.program.TrapIndex(trap)
}

func (p *parser) callee(name string) int64 {
	i := slices.IndexFunc(p.program.Funcs, func(f *ir.Func) bool { return f.Name == name })
	if i < 0 {
		p.failf("there is no function %s", name)
	}
	return int64(i)
}

func (p *parser) constant(f *ir.Func, word string) *ir.Value {
	allButLast := word[:len(word)-1]
	if x, err := strconv.ParseFloat(allButLast, 64); err == nil && strings.HasSuffix(word, "F") {
		return f.Const(ir.F64, int64(math.Float64bits(x)))
	} else if bits, err := strconv.ParseUint(word[1:], 16, 64); err == nil && word[0] == '#' {
		return f.Const(ir.Tagged, int64(bits))
	}
	switch {
	case word == "@memory":
		return f.Constant(ir.Memory, ir.I64, 0)
	case word[0] == '@' && word[1:] >= "a":
		i := p.global(word[1:])
		return f.Constant(ir.Data, ir.I64, p.program.Globals[i].Offset)
	case word[0] == '@':
		return f.Constant(ir.Data, ir.I64, p.integer(word[1:]))
	case strings.HasSuffix(word, "L"):
		return f.Const(ir.I64, p.integer(allButLast))
	case !strings.ContainsAny(word[:1], "-0123456789"):
		p.failf("%s is not defined", word)
	}
	return f.Const(ir.I32, p.integer(word))
}
