package bytecode

import (
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
)

// A Body is the instructions of a function, or of the top level, by index.
// It includes the bodies nested in it.
type Body struct {
	Start, End int
	Params     int
	// Parent is the body around this one; that of the top level, body 0, is -1.
	Parent int
}

// A Layout says which function each instruction belongs to.
type Layout struct {
	// Bodies holds the top level and then the functions, in order of address.
	Bodies []Body
	// BodyOf gives the innermost body around each instruction.
	BodyOf []int32
	// Functions gives the body of each function constant, and 0 for the others.
	Functions []int32
	// Closures lists the instructions that push a function constant.
	Closures []int
}

// mostUnusedParams keeps the work of compiling in proportion to the size of a
// file, in which a function may declare thousands of parameters in a few bytes.
const mostUnusedParams = 50_000

// Verify checks the operands and the layout of the functions. Stack heights are
// left alone, since they are not a static property of this machine.
func (m *Module) Verify() error {
	for i := range m.Code.Instrs {
		if err := m.verifyOperand(i); err != nil {
			return err
		}
	}
	layout, err := m.Layout()
	if err != nil {
		return err
	}
	unused := -len(m.Code.Instrs)
	for _, body := range layout.Bodies {
		unused += body.Params
		if unused > mostUnusedParams {
			return codePlace.Errorf(m.Code.Instrs[body.Start].Offset, "the functions have over %d more parameters than the code has instructions", mostUnusedParams)
		}
	}
	for _, i := range layout.Closures {
		in := m.Code.Instrs[i]
		home := layout.Bodies[layout.Bodies[layout.Functions[in.Arg()]].Parent]
		if i < home.Start || i >= home.End {
			return codePlace.Errorf(in.Offset, "function constant %d is used outside the function that holds its code", in.Arg())
		}
	}
	return nil
}

func (m *Module) verifyOperand(i int) error {
	in := &m.Code.Instrs[i]
	switch role, n := in.Op.Role(), in.Arg(); {
	case n < 0:
		return codePlace.Errorf(in.Offset, "%s has the negative operand %d", in.Op.Name, n)
	case role == isa.Constant && n >= len(m.Constants):
		return codePlace.Errorf(in.Offset, "there is no constant %d: the pool holds %d", n, len(m.Constants))
	case role == isa.Builtin && n >= len(m.Dialect.Namespaces):
		return codePlace.Errorf(in.Offset, "there is no namespace %d: the last is %d", n, len(m.Dialect.Namespaces)-1)
	case role == isa.Target:
		if _, found := m.Code.TargetIndex(i); !found {
			return codePlace.Errorf(in.Offset, "%s goes to address %d, where no instruction starts", in.Op.Name, n)
		}
	}
	return nil
}

// Layout finds the functions. Each runs from its entry to the target of the
// Jump just before that, and any two are apart or one inside the other. The
// result is kept, so the code must not change afterwards.
func (m *Module) Layout() (*Layout, error) {
	m.layoutOnce.Do(func() { m.layout, m.layoutFault = m.findLayout() })
	return m.layout, m.layoutFault
}

func (m *Module) findLayout() (*Layout, error) {
	count := len(m.Code.Instrs)
	l := &Layout{BodyOf: make([]int32, count), Functions: make([]int32, len(m.Constants))}
	l.Bodies = []Body{{End: count, Parent: -1}}
	for _, k := range m.functionConstants() {
		body, err := m.functionBody(k)
		if err != nil {
			return nil, err
		}
		if err := l.add(body, m.Code.Instrs[body.Start].Offset); err != nil {
			return nil, err
		}
		l.Functions[k] = int32(len(l.Bodies) - 1)
	}
	current, next := 0, 1
	for i := range l.BodyOf {
		for i >= l.Bodies[current].End {
			current = l.Bodies[current].Parent
		}
		if next < len(l.Bodies) && l.Bodies[next].Start == i {
			current, next = next, next+1
		}
		l.BodyOf[i] = int32(current)
		if m.Pushes(i, Function) {
			l.Closures = append(l.Closures, i)
		}
	}
	return l, nil
}

// functionConstants returns the indexes of the function constants, in order of entry.
func (m *Module) functionConstants() []int {
	var indexes []int
	for k, c := range m.Constants {
		if c.Kind == Function {
			indexes = append(indexes, k)
		}
	}
	slices.SortStableFunc(indexes, func(a, b int) int { return int(m.Constants[a].Entry) - int(m.Constants[b].Entry) })
	return indexes
}

func (m *Module) functionBody(k int) (Body, error) {
	entry, params := int(m.Constants[k].Entry), int(m.Constants[k].Params)
	start, found := m.Code.Index(entry)
	if !found || start == len(m.Code.Instrs) {
		return Body{}, codePlace.Errorf(entry, "function constant %d has its entry where no instruction starts", k)
	}
	if params < 0 {
		return Body{}, codePlace.Errorf(entry, "function constant %d has %d parameters", k, params)
	}
	if m.Is(start-1, Jump) {
		if end, found := m.Code.TargetIndex(start - 1); found && end > start {
			return Body{Start: start, End: end, Params: params}, nil
		}
	}
	return Body{}, codePlace.Errorf(entry, "function constant %d has no Jump to its end just before its entry", k)
}

// add appends a body that starts no earlier than the last, unless it is the same.
func (l *Layout) add(body Body, entry int) error {
	body.Parent = len(l.Bodies) - 1
	if last := l.Bodies[body.Parent]; last.Start == body.Start {
		if last.Params != body.Params {
			return codePlace.Errorf(entry, "constants give this function both %d and %d parameters", last.Params, body.Params)
		}
		return nil
	}
	for body.Start >= l.Bodies[body.Parent].End {
		body.Parent = l.Bodies[body.Parent].Parent
	}
	if body.End > l.Bodies[body.Parent].End {
		return codePlace.Errorf(entry, "this function starts inside another and ends outside it")
	}
	l.Bodies = append(l.Bodies, body)
	return nil
}
