package play

import (
	"bytes"
	"context"
	"errors"
	"strconv"

	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/tool/debug"
)

// A stretch is some consecutive steps of a run. The page steps both ways within
// it, and gets another by having the program run again from its start.
//
// One step is much like the next, so steps are indices into Lists, whose items
// are indices into Sites or Texts.
type stretch struct {
	// From is the index in the run of the first step.
	From  int64    `json:"from"`
	Steps []step   `json:"steps,omitempty"`
	Lists [][]int  `json:"lists,omitempty"`
	Sites []site   `json:"sites,omitempty"`
	Texts []string `json:"texts,omitempty"`

	Output []byte `json:"output,omitempty"`
	// Seen counts the steps that were run. The first stretch goes on to count them all.
	Seen int64 `json:"seen"`
	// Ending is nil if the program had not ended by then.
	Ending *ending `json:"ending,omitempty"`
}

// A step is the state before an instruction.
type step struct {
	Depth   int `json:"depth"`
	Height  int `json:"height"`  // of the operand stack
	Printed int `json:"printed"` // bytes of output
	Calls   int `json:"calls"`   // sites, the innermost first
	Stack   int `json:"stack"`   // values, the top last
	Locals  int `json:"locals"`  // names and values in turn
	Globals int `json:"globals"` // likewise
}

// A site is an instruction that a call was at.
type site struct {
	origin
	Function string `json:"function"`
	Where    string `json:"where"`
	Text     string `json:"text"`
}

// A recorder makes a stretch.
type recorder struct {
	stretch
	asked  *request
	output bytes.Buffer
	size   int // about that of the JSON so far

	// These number the entries of the stretch's tables, by key.
	sites        seq.Pool[*debug.Instruction]
	texts, lists seq.Pool[string]
}

func trace(ctx context.Context, r *request) stretch {
	rec := &recorder{asked: r}
	p, err := r.read(ctx)
	var code *debug.Code
	if err == nil {
		code, err = debug.NewCode(p)
	}
	if err == nil {
		err = code.Follow(ctx, engine.Auto, r.config(&rec.output), rec.observe)
	}
	if !errors.Is(err, debug.ErrAbandoned) {
		rec.Ending = new(endingOf(p, err))
	}
	rec.Output = rec.output.Bytes()
	return rec.stretch
}

func (rec *recorder) observe(run *debug.Run) (goOn bool) {
	full := len(rec.Steps) == stretchSteps || rec.size > mostTraceBytes
	if run.Steps > mostSteps || full && rec.asked.From > 0 {
		return false
	}
	rec.Seen = run.Steps
	if len(rec.Steps) == 0 {
		if run.Steps <= rec.asked.From || rec.asked.Depth > 0 && run.Depth() > rec.asked.Depth {
			return true
		}
		rec.From = run.Steps - 1
	}
	if !full {
		rec.record(run)
	}
	return true
}

func (rec *recorder) record(run *debug.Run) {
	run.Machine.Flush()
	var calls, locals, globals []int
	for call := range min(run.Depth(), mostCalls) {
		calls = append(calls, rec.site(run.Code, run.Instruction(call)))
	}
	state := run.Snapshot(0)
	stack := seq.Map(state.Stack[max(0, len(state.Stack)-mostOperands):], rec.text)
	for _, v := range state.Variables {
		scope := &locals
		if v.Global {
			scope = &globals
		}
		if len(*scope) < 2*mostVariables {
			*scope = append(*scope, rec.text(v.Name), rec.text(v.Value))
		}
	}
	rec.Steps = append(rec.Steps, step{
		Depth: run.Depth(), Height: len(state.Stack), Printed: rec.output.Len(),
		Calls: rec.list(calls), Stack: rec.list(stack), Locals: rec.list(locals), Globals: rec.list(globals),
	})
}

func (rec *recorder) site(code *debug.Code, in *debug.Instruction) int {
	index := rec.sites.Index(in)
	if index == len(rec.Sites) {
		where := "offset " + strconv.Itoa(int(in.Place.Offset))
		if in.Position.Line > 0 {
			where = clip(in.Position.File, longestValue) + ":" + strconv.Itoa(in.Position.Line)
		}
		s := site{originOf(code, in), clip(in.Function, longestValue), where, clip(in.Spelling(), longestValue)}
		rec.Sites, rec.size = append(rec.Sites, s), rec.size+len(s.Function)+len(s.Where)+len(s.Text)
	}
	return index
}

func (rec *recorder) text(text string) int {
	text = clip(text, longestValue)
	index := rec.texts.Index(text)
	if index == len(rec.Texts) {
		rec.Texts, rec.size = append(rec.Texts, text), rec.size+len(text)
	}
	return index
}

func (rec *recorder) list(items []int) int {
	var key []byte
	for _, item := range items {
		key = append(strconv.AppendInt(key, int64(item), 10), ',')
	}
	index := rec.lists.Index(string(key))
	if index == len(rec.Lists) {
		rec.Lists, rec.size = append(rec.Lists, append([]int{}, items...)), rec.size+len(key) // never null in JSON
	}
	return index
}
