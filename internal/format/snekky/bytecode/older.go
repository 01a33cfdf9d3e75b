package bytecode

import (
	"maps"
	"slices"
)

// olderNamespaces has the members of the namespaces that headerless files
// numbered one lower until String was put in front of them, in March 2021.
var olderNamespaces = map[string][]string{
	"File": {"read", "write", "exists", "delete"}, "Http": {"Client"}, "Thread": {"run"}, "Net": {"Socket"},
}

// OlderCalls finds the calls that show a file to be numbered in that way, by the
// index of their LoadBuiltIn. Each names a member of the next namespace, and is sure
// to fail, since nothing in the program could add that member to this one. Such a
// file is not refused, because the call may never be reached.
func (m *Module) OlderCalls() map[int]error {
	if m.Dialect != Headerless {
		return nil
	}
	names, escapes := m.Dialect.Namespaces, map[int]bool{}
	for i := range m.Code.Instrs {
		if _, read := m.MemberAt(i + 1); m.Is(i, LoadBuiltIn) && !read {
			escapes[m.Arg(i)] = true
		}
	}
	calls := map[int]error{}
	for i, in := range m.Code.Instrs {
		if !m.Is(i, LoadBuiltIn) || !m.Is(i+3, Call) || escapes[in.Arg()] || uint(in.Arg()) >= uint(len(names)-1) {
			continue
		}
		member, _ := m.MemberAt(i + 1)
		if meant := names[in.Arg()+1]; slices.Contains(olderNamespaces[meant], member) {
			calls[i] = codePlace.Errorf(in.Offset, "this calls %s.%s where %s.%[2]s must be meant: the file's namespaces are numbered "+
				"in an older way, from before 13 March 2021, so compile it again from its source", names[in.Arg()], member, meant)
		}
	}
	return calls
}

// Warning returns the first of those calls, or nil.
func (m *Module) Warning() error {
	if calls := m.OlderCalls(); len(calls) > 0 {
		return calls[slices.Min(slices.Collect(maps.Keys(calls)))]
	}
	return nil
}
