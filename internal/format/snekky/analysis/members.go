package analysis

import (
	"cmp"
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
)

// A Record is a hash literal whose keys are all constant strings.
type Record struct {
	// Keys are the literal's own, as written.
	Keys []string
	// Added are those that the code goes on to assign to, in order, through the one
	// variable that is given the literal. They are only a guess at what the hash will gain.
	Added []string
	At    int // the Hash instruction

	has map[string]bool
}

// A MemberUse says how a name is used after a dot, or as a key in a literal.
type MemberUse struct {
	// Sites are the LoadIndex and StoreIndex instructions that use it.
	Sites []int
	// Functions are the literals that are stored under it. OtherValues says that anything else is.
	Functions   []*Function
	OtherValues bool
}

// An Assignment is a StoreIndex whose key is a constant string.
type Assignment struct {
	Name string
	// Record is what the target is likely to be, or nil. Adds says that this is the first assignment to one of its Added.
	Record *Record
	Adds   bool

	target int // the instruction that has pushed it, or -1
}

// mostAdded bounds the room that a literal leaves for keys that may never come.
const mostAdded = 48

// RecordAt returns the literal that instruction i makes, if it is a Record.
func (p *Program) RecordAt(i int) *Record { return p.records[i] }

// AssignmentAt describes the StoreIndex at i, if its key is a constant string.
func (p *Program) AssignmentAt(i int) *Assignment { return p.assignments[i] }

// RecordLoadedAt returns the literal that is the only value of the variable that instruction i loads, or nil.
func (p *Program) RecordLoadedAt(i int) *Record {
	if !p.Is(i, bytecode.Load) || p.variableAt[i] == nil || len(p.variableAt[i].Stores) != 1 {
		return nil
	}
	return p.records[p.variableAt[i].Stores[0]-1]
}

// An operand is the top of a stack, as far down as that is known. Stacks share
// their lower parts, so blocks hand them on in constant time.
type operand struct {
	source int // the instruction that has pushed it, or -1
	below  *operand
}

// findMembers follows values up the stack to the instructions that use them as
// keys, targets and entries, which need not be in the same block.
func (p *Program) findMembers() {
	p.records, p.assignments, p.Members = map[int]*Record{}, map[int]*Assignment{}, map[string]*MemberUse{}
	for _, b := range p.blocks {
		if b.Height < 0 {
			continue
		}
		stack := b.entering
		for i := b.Start; i < b.End; i++ {
			if t := b.TableAt(i); t != nil {
				stack = p.followTable(t, stack)
				i = t.End - 1
			} else {
				stack = p.follow(i, stack)
			}
		}
		for next := range b.Successors {
			if next.isEntered || next.isHead { // nothing is known of what a loop brings round
				next.entering = common(next.entering, stack)
			} else {
				next.entering, next.isEntered = stack, true
			}
		}
	}
}

func (p *Program) pushOperand(source int, below *operand) *operand {
	top := p.operands.New()
	top.source, top.below = source, below
	return top
}

// common returns what two stacks agree on, looking only a short way down.
func common(a, b *operand) *operand {
	const deepest = 4
	for depth := 0; depth <= deepest && a != nil && b != nil; depth++ {
		if a == b {
			for range depth {
				a = &operand{-1, a}
			}
			return a
		}
		a, b = a.below, b.below
	}
	return nil
}

func (p *Program) follow(i int, stack *operand) *operand {
	sources := p.sources[:0] // of the operands, the last first
	pops, isMemberUse := p.Pops(i), p.Is(i, bytecode.Hash) || p.Is(i, bytecode.StoreIndex)
	for n := 0; n < pops && stack != nil; n++ {
		if isMemberUse {
			sources = append(sources, stack.source)
		}
		stack = stack.below
	}
	p.sources = sources
	if p.Is(i, bytecode.Hash) && len(sources) == pops {
		p.noteRecord(i, sources)
	} else if p.Is(i, bytecode.StoreIndex) && len(sources) >= 2 {
		p.noteAssignment(i, sources[0], sources[1], append(sources, -1)[2])
	} else if name, read := p.MemberAt(i - 1); read {
		p.member(name).addSite(i)
	}
	if p.Code.Instrs[i].Op.Pushes == 0 {
		return stack
	}
	return p.pushOperand(i, stack)
}

func (p *Program) member(name string) *MemberUse {
	use := p.Members[name]
	if use == nil {
		use = new(MemberUse)
		p.Members[name] = use
	}
	return use
}

func (use *MemberUse) addSite(i int) { use.Sites = append(use.Sites, i) }

// noteEntry notes that what an instruction has pushed is stored under a name.
func (p *Program) noteEntry(name string, source int) {
	const mostFunctions = 8
	use := p.member(name)
	var f *Function
	if source >= 0 {
		f = p.functionIn(p.presumedAt(source))
	}
	if f == nil || len(use.Functions) == mostFunctions {
		use.OtherValues = true
	} else if !slices.Contains(use.Functions, f) {
		use.Functions = append(use.Functions, f)
	}
}

func (p *Program) noteRecord(i int, sources []int) {
	r := &Record{At: i}
	for n := len(sources) - 1; n > 0; n -= 2 {
		key, isString := p.ConstantAt(sources[n], bytecode.String)
		if !isString {
			return
		}
		r.Keys = append(r.Keys, key.Text)
		p.noteEntry(key.Text, sources[n-1])
	}
	p.records[i] = r
	p.Records = append(p.Records, r)
}

func (p *Program) noteAssignment(i, value, key, target int) {
	name, isString := p.ConstantAt(key, bytecode.String)
	if !isString {
		return
	}
	a := &Assignment{Name: name.Text, Record: p.RecordLoadedAt(target), target: target}
	p.assignments[i] = a
	p.noteEntry(a.Name, value)
	p.member(a.Name).addSite(i)
	// What another function assigns, it may do much later or never.
	if r := a.Record; r != nil && p.FunctionAt(i) == p.FunctionAt(r.At) && len(r.Added) < mostAdded && !r.hasKey(a.Name) {
		a.Adds, r.has[a.Name] = true, true
		r.Added = append(r.Added, a.Name)
	}
}

func (r *Record) hasKey(name string) bool {
	if r.has == nil {
		r.has = map[string]bool{}
		for _, key := range r.Keys {
			r.has[key] = true
		}
	}
	return r.has[name]
}

// leadsOnlyTo reports whether control goes from one instruction to another without a choice on the way.
func (p *Program) leadsOnlyTo(from, to int) bool {
	const mostBlocks = 8 // each function literal between them makes two
	b := p.BlockAt(from)
	for n := 0; n < mostBlocks && b != p.BlockAt(to) && (b.Next == nil) != (b.Target == nil); n++ {
		b = cmp.Or(b.Next, b.Target)
	}
	return b == p.BlockAt(to)
}
