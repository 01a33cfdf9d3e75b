package builtin

import (
	"cmp"
	"container/heap"
	"time"

	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// An eventLoop is a queue of tasks and the timers that will add to it.
type eventLoop struct {
	queue   dynamic.Array // of arrays: a task, then its operands
	timers  timers
	started int // how many timers have been
	serving bool
}

// A task is what an item of the queue asks for.
type task int

const (
	callTask     task = iota // a function, and its arguments
	timerTask                // the state of a timer, whose clock is to start
	dispatchTask             // the listeners of an object, a name and the data
)

// The fields of a timer object.
const (
	callbackField = iota // null once it is cleared
	delayField
	repeatsField
	slotField // its place in the heap of timers, or null
)

// timerCost is what a running timer is charged for its place in Go's memory.
const timerCost = 64

type timer struct {
	state    dynamic.Array
	deadline time.Time
	order    int
}

// timers is a heap, the next to expire first.
type timers []timer

func (t timers) Len() int { return len(t) }
func (t timers) Less(i, j int) bool {
	return cmp.Or(t[i].deadline.Compare(t[j].deadline), t[i].order-t[j].order) < 0
}
func (t timers) Swap(i, j int) {
	t[i], t[j] = t[j], t[i]
	t[i].state.Items()[slotField], t[j].state.Items()[slotField] = integer(i), integer(j)
}
func (t *timers) Push(x any) {
	*t = append(*t, x.(timer))
	x.(timer).state.Items()[slotField] = integer(len(*t) - 1)
}
func (t *timers) Pop() any {
	last := len(*t) - 1
	(*t)[last].state.Items()[slotField] = dynamic.Nil
	*t = (*t)[:last]
	return nil
}

func (e *eventLoop) markRoots(mark func(...uint64)) {
	mark(uint64(e.queue))
	for _, t := range e.timers {
		mark(uint64(t.state))
	}
}

var eventLoopMembers = []Builtin{
	{"scheduleTimeout", "nf", aHash, 0, func(r *runtime, _ value, a args) value { return r.schedule(a[0], a[1], dynamic.False) }},
	{"scheduleInterval", "nf", aHash, 0, func(r *runtime, _ value, a args) value { return r.schedule(a[0], a[1], dynamic.True) }},
	{"Future", "f", aHash, 0, func(r *runtime, _ value, a args) value { return r.newObject(futureGroup, a[0]).Value() }},
	{"attach", "v", null, object.HashClasses | 1<<object.ArrayStorage, attach},
}

var timerMembers = []Builtin{
	{"clear", "", null, 0, func(r *runtime, self value, _ args) value {
		fields(self)[callbackField] = dynamic.Nil
		if slot := fields(self)[slotField]; slot != dynamic.Nil {
			r.stopTimer(whole(slot))
		}
		return dynamic.Nil
	}},
}

var futureMembers = []Builtin{
	{"handle", "f", null, 0, func(r *runtime, self value, a args) value { return r.enqueue(callTask, fields(self)[0], a[0]) }},
}

// An emitter's one field is a hash of arrays of listeners.
var emitterMembers = []Builtin{
	{"attachEventListener", "sf", null, 0, func(r *runtime, self value, a args) value {
		byName := object.AsHash(fields(self)[0])
		if listeners := byName.Get(r.m, a[0].AsString()); listeners != dynamic.Absent {
			listeners.AsArray().Push(r.m, a[1])
		} else {
			r.shapes.Set(byName, a[0].AsString(), dynamic.ArrayOf(r.m, a[1]).Value(), true)
		}
		return dynamic.Nil
	}},
	{"dispatchEvent", "sv", null, 0, func(r *runtime, self value, a args) value {
		return r.enqueue(dispatchTask, fields(self)[0], a[0], a[1])
	}},
}

// attach gives a hash or an array its two methods. Doing so again keeps the listeners.
func attach(r *runtime, _ value, a args) value {
	target := a[0]
	if target.Tag() != object.TagHash && target.Tag() != object.TagArray {
		r.m.Trapf("argument 1 of attach must be a Hash or an Array, not %s", object.OneOf(target.Tag()))
	}
	methods := r.newObject(emitterGroup, r.shapes.NewEmpty().Value())
	if target.Tag() == object.TagHash && object.AsHash(target).Methods() == 0 {
		r.shapes.SetMethods(object.AsHash(target), methods)
	}
	for place, name := range methods.Keys().List() {
		if target.Tag() == object.TagArray && r.member(target, name.AsString()) == dynamic.Nil {
			r.setMember(target, name.AsString(), methods.Values()[place], false)
		}
	}
	return dynamic.Nil
}

func (r *runtime) schedule(delay, callback, repeats value) value {
	state := dynamic.ArrayOf(r.m, callback, delay, repeats, dynamic.Nil)
	r.enqueue(timerTask, state.Value())
	return r.objectOver(timerGroup, state).Value()
}

func (r *runtime) enqueue(t task, operands ...value) value {
	if r.events.queue == 0 {
		r.events.queue = r.newArray(0)
	}
	item := r.newArray(1 + len(operands))
	item.Items()[0] = integer(int(t))
	copy(item.Items()[1:], operands)
	r.events.queue.Push(r.m, item.Value())
	return dynamic.Nil
}

// serveEvents runs until no task or timer is left. It works in rounds: all the
// tasks that are waiting, then one timer if any is due. So tasks cannot starve
// timers, and a late timer's callback can still clear the next one.
func (r *runtime) serveEvents() {
	e := &r.events
	if e.serving || e.queue == 0 {
		return
	}
	e.serving = true
	defer r.endEvents()
	for scope := r.m.Scope(); e.queue.Len() > 0 || len(e.timers) > 0; r.expire() {
		var now time.Time // one reading for all the timers that start together
		for range e.queue.Len() {
			r.m.Drop(scope)
			item := e.queue.Shift(r.m)
			r.m.Keep(uint64(item))
			now = r.perform(task(whole(fields(item)[0])), fields(item)[1:], now)
			r.m.Poll()
		}
	}
}

// endEvents drops what a failure has left waiting, or else an interval that was
// interrupted at a prompt would start again after every entry.
func (r *runtime) endEvents() {
	for len(r.events.timers) > 0 {
		r.stopTimer(len(r.events.timers) - 1)
	}
	r.events.queue, r.events.serving = 0, false
}

// perform returns the time, or the zero time if the guest has run since it was read.
func (r *runtime) perform(t task, operands []value, now time.Time) time.Time {
	switch t {
	case callTask:
		r.call(operands[0], operands[1:]...)
	case dispatchTask:
		if listeners := object.AsHash(operands[0]).Get(r.m, operands[1].AsString()); listeners != dynamic.Absent {
			for _, listener := range dynamic.ArrayOf(r.m, fields(listeners)...).Items() {
				r.call(listener, operands[2])
			}
		}
	case timerTask:
		if now.IsZero() {
			now = time.Now()
		}
		if state := fields(operands[0]); state[callbackField] != dynamic.Nil {
			r.m.Charge(timerCost)
			r.events.started++
			heap.Push(&r.events.timers, timer{operands[0].AsArray(), now.Add(duration(state[delayField], time.Millisecond)), r.events.started})
		}
		return now
	}
	return time.Time{}
}

// expire queues the call of the first timer if it is due, and waits for that if
// there is nothing else to do.
func (r *runtime) expire() {
	e := &r.events
	if len(e.timers) == 0 {
		return
	}
	first := &e.timers[0]
	if wait := time.Until(first.deadline); wait > 0 && e.queue.Len() > 0 {
		return
	} else if wait > 0 {
		r.m.Sleep(wait)
	}
	state := first.state.Items()
	r.enqueue(callTask, state[callbackField])
	if state[repeatsField] == dynamic.False {
		r.stopTimer(0)
		return
	}
	first.deadline = first.deadline.Add(max(duration(state[delayField], time.Millisecond), time.Microsecond*100))
	heap.Fix(&e.timers, 0)
}

func (r *runtime) stopTimer(slot int) {
	heap.Remove(&r.events.timers, slot)
	r.m.Refund(timerCost)
}
