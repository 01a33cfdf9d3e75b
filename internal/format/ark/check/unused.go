package check

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/syntax"
)

// dropUnusedGlobals removes each top-level let or mut that binds an atom to a
// name which occurs nowhere else.
func dropUnusedGlobals(forms []*syntax.Node) []*syntax.Node {
	forms = appendFlattened(nil, forms)
	occurrences := map[string]int{}
	for _, n := range forms {
		if bindsAtom(n) {
			occurrences[n.Items[1].Text] = 0
		}
	}
	countOccurrences(forms, occurrences)
	return slices.DeleteFunc(forms, func(n *syntax.Node) bool { return bindsAtom(n) && occurrences[n.Items[1].Text] == 1 })
}

// appendFlattened appends forms with blocks opened out, which changes no code.
func appendFlattened(flat, forms []*syntax.Node) []*syntax.Node {
	for _, n := range forms {
		if n.Keyword() == syntax.Begin {
			flat = appendFlattened(flat, n.Items[1:])
		} else {
			flat = append(flat, n)
		}
	}
	return flat
}

func bindsAtom(n *syntax.Node) bool {
	return (n.Keyword() == syntax.Let || n.Keyword() == syntax.Mut) &&
		len(n.Items) == 3 && n.Items[1].Kind == syntax.Name && n.Items[2].IsAtom()
}

// countOccurrences counts the names that counts already has.
func countOccurrences(nodes []*syntax.Node, counts map[string]int) {
	for _, n := range nodes {
		if n.Kind == syntax.Name || n.Kind == syntax.Capture || n.Kind == syntax.Field {
			if count, wanted := counts[n.Text]; wanted {
				counts[n.Text] = count + 1
			}
		}
		countOccurrences(n.Items, counts)
	}
}
