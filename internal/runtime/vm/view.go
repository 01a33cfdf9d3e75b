package vm

// A Snapshot is the state of one call in the terms of its own machine.
type Snapshot struct {
	Stack     []string // the operand stack, bottom first
	Variables []Variable
}

// A Variable is a name and the text of its value.
type Variable struct {
	Name, Value string
	Global      bool
}

// A Describer makes a snapshot from the values that an instruction showed. It
// must not allocate guest memory, and keeps the text of each value short.
type Describer func(m *Machine, values []uint64) Snapshot

// A View is the last instruction that one call was seen to begin.
type View struct {
	Place Place

	values   []uint64
	describe Describer
	sp       uint64
}

// Snapshot describes the call as it was before the instruction.
func (v *View) Snapshot(m *Machine) Snapshot { return v.describe(m, v.values) }

// Observe is called by an observed program before each instruction.
func (m *Machine) Observe(place Place, values []uint64, describe Describer) {
	// Between two instructions the guest may return from one call and make
	// another, so it is the top of a frame that tells calls apart.
	m.ObserveCall(m.Context.SP+uint64(m.running.Code.Safepoint(m.Context.PC).Frame.Size), place, values, describe)
}

// ObserveCall is Observe for a program that keeps its own call stack. There sp
// stands for the call, and is lower for each call inside it.
func (m *Machine) ObserveCall(sp uint64, place Place, values []uint64, describe Describer) {
	depth := len(m.views)
	for depth > 0 && m.views[depth-1].sp <= sp {
		depth--
	}
	var reused []uint64
	if depth < len(m.views) {
		reused = m.views[depth].values[:0]
	}
	m.views = append(m.views[:depth], View{place, append(reused, values...), describe, sp})
	if m.config.Probe != nil {
		m.config.Probe(m)
	}
}

// Views returns a view of each call in an observed program, the outermost
// first. After a failure they show the state in which it came about.
func (m *Machine) Views() []View { return m.views }
