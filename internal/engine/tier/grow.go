package tier

import "github.com/whelkvm/whelk/internal/runtime/vm"

// Grow takes in what has been added to the program, such as an entry at a prompt, and
// returns the image that now runs it. No machine may be running, and none may run an
// older image again. The cost is that of the additions, however large the rest is.
//
// The units are dropped, since the new code may write the globals that they take to be
// steady, and may hand them closures whose handles they lack. Their anchors start
// cold, so that one more call of a function that was once hot does not compile it.
func (c *Code) Grow() *vm.Image {
	for _, u := range c.units {
		*u.anchor = anchor{function: u.anchor.function, header: u.anchor.header}
	}
	c.units = nil
	return c.takeIn()
}

// takeIn extends the tables to cover the whole of the program, and makes its image.
func (c *Code) takeIn() *vm.Image {
	p := c.program
	added := make([]function, len(p.Funcs)-len(c.funcs))
	for i, f := range p.Funcs[len(c.funcs):] {
		added[i].Func, added[i].entry.function = f, &added[i]
		c.funcs = append(c.funcs, &added[i])
	}
	for _, f := range p.Table[len(c.table):] {
		c.table = append(c.table, c.funcs[f.Index])
	}
	c.globals, c.traps = p.Globals, p.Traps.Values
	c.image = p.NextImage(c.image)
	c.image.Code, c.image.MaxFrame = c, largestFrame
	return c.image
}
