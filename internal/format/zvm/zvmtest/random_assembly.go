package zvmtest

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// The linear memory of random assembly: variables at fixed addresses, a table
// of routines, and the count of loop rounds that remain. The rest is heap.
const (
	variablesSize = 32
	randomMemory  = 512
)

// A coder writes routines, and tracks the height that the stack would have if
// they kept to the convention.
type coder struct {
	*rand.Rand
	text strings.Builder
	// args holds each routine's count. A routine calls only those after it.
	args            []int
	routine, height int
	labels          int
	// mischief is the chance, in a hundred, that a step breaks the convention.
	mischief int
}

// RandomAssembly returns the text of a valid image that uses every instruction.
// Some of its routines forge frames, compute targets and unbalance the stack.
// It usually ends.
func RandomAssembly(seed uint64) string {
	c := &coder{Rand: rand.New(rand.NewPCG(seed, 1))}
	c.args = make([]int, 2+c.IntN(5))
	for i := range c.args[1:] {
		c.args[1+i] = c.IntN(4)
	}
	mischief := []int{0, 3, 10}[c.IntN(3)]
	for c.routine = range c.args {
		c.height, c.mischief = 0, mischief*c.IntN(2)
		c.line("f%d:", c.routine)
		c.adjust(c.IntN(4))
		c.steps(5+c.IntN(25), 3)
		c.finish()
	}
	c.line(".memtotal %d/.data/.word 3, 0x2D3231, 7, 8/.org %d", randomMemory, variablesSize)
	for i := range c.args {
		c.line("table%d: .word f%[1]d", i)
	}
	c.line("rounds: .word 60")
	return c.text.String()
}

// line writes lines, which the format separates with "/".
func (c *coder) line(format string, args ...any) {
	c.text.WriteString(strings.ReplaceAll(fmt.Sprintf(format, args...), "/", "\n") + "\n")
}

// emit writes lines that pop and push the given numbers of words.
func (c *coder) emit(pops, pushes int, format string, args ...any) {
	for c.height < pops {
		c.push()
	}
	c.line(format, args...)
	c.height += pushes - pops
}

func (c *coder) oneOf(choices string) string {
	list := strings.Split(choices, "|")
	return list[c.IntN(len(list))]
}

func (c *coder) newLabel() string {
	c.labels++
	return fmt.Sprint("l", c.labels)
}

// slot returns a slot that is an argument or lies under the given height.
func (c *coder) slot(height int) (slot int, found bool) {
	args := c.args[c.routine]
	if height+args <= 0 {
		return 0, false
	}
	slot = c.IntN(height+args) - args
	if slot < 0 {
		slot -= 2
	}
	return slot, true
}

func (c *coder) push() {
	switch slot, found := c.slot(c.height); {
	case found && c.IntN(2) == 0:
		c.line("LDFP %d", slot)
	case c.IntN(3) == 0:
		c.line("PUSHI %d/LOAD32", 4*c.IntN(variablesSize/4))
	default:
		c.line("PUSHI %d", interesting[c.IntN(len(interesting))])
	}
	c.height++
}

// adjust brings the stack to a height.
func (c *coder) adjust(height int) {
	if c.height < height {
		c.emit(0, height-c.height, "ENTER %d", height-c.height)
	}
	for c.height > height {
		c.emit(1, 0, "%s", c.oneOf("POP|SYSCALL 2/PUSHI 32/SYSCALL 3|SYSCALL 1"))
	}
}

func (c *coder) finish() {
	later := c.routine + 1
	switch {
	case c.routine == 0:
		c.adjust(1)
		c.line("PUSHI 0/PUSHI %d/SYSCALL 4/%s", variablesSize, c.oneOf("HALT|HALT|SYSCALL 0|TRAP 3|SYSCALL 77"))
	case later < len(c.args) && c.args[later] == c.args[c.routine]:
		c.line("LEAVE/TAILCALL f%d", later)
	default:
		c.emit(1, 0, "RET %d", c.args[c.routine])
	}
}

func (c *coder) steps(n, depth int) {
	for range n {
		switch choice := c.IntN(20); {
		case c.IntN(100) < c.mischief:
			c.misbehave()
		case choice < 2 && depth > 0:
			c.control(depth)
		case choice < 4 && c.routine+1 < len(c.args):
			c.call()
		case choice < 8:
			c.access()
		default:
			c.calculate()
		}
	}
}

func (c *coder) calculate() {
	switch slot, found := c.slot(c.height - 1); c.IntN(10) {
	case 0, 1:
		c.push()
	case 2:
		if found && c.height > 0 {
			c.emit(1, 0, "STFP %d", slot)
		}
	case 3:
		c.emit(1, 1, "%s", c.oneOf("NEG|NOT|INC|DEC|NOP|ADDI -300|SUBI 77|DUP/SYSCALL 2|PUSHI 10/MODS|PUSHI -4/DIVS|PUSHI 0/EQ"))
	case 4:
		c.emit(2, 3, "OVER")
	case 5:
		c.emit(3, 3, "%s", c.oneOf("ROT|SWAP|DUP2/POP/POP"))
	case 6:
		nonZero := "PUSHI 2/OR/"
		if c.IntN(20) == 0 {
			nonZero = ""
		}
		c.emit(2, 1, "%s%s", nonZero, c.oneOf("DIVS|MODS"))
	case 7:
		c.emit(2, 1, "%s%s", c.oneOf("|PUSHI 0x80000000/XOR/SWAP/PUSHI 0x80000000/XOR/"), c.oneOf("EQ|LT|GT|LE|GE"))
	default:
		c.emit(2, 1, "%s", c.oneOf("ADD|SUB|MUL|AND|OR|XOR|SHL|SHR"))
	}
}

// access uses linear memory, mostly so that computed addresses meet the variables.
func (c *coder) access() {
	near, fixed := "PUSHI 15/AND/", 4*c.IntN(variablesSize/4)
	if c.IntN(40) == 0 {
		near = c.oneOf("|PUSHI 7/AND/ADDI 503/")
	}
	switch c.IntN(8) {
	case 0, 1:
		c.emit(1, 0, "PUSHI %d/SWAP/%s", fixed, c.oneOf("STORE32|STORE32|STORE32|STORE8|STORE_OFF 1"))
	case 2, 3:
		c.emit(1, 1, "%s%s", near, c.oneOf("LOAD32|LOAD8U|LOAD_OFF 9|ADDI 4/LOAD_OFF -4"))
	case 4, 5:
		c.emit(2, 0, "%sSWAP/%s", near, c.oneOf("STORE32|STORE8|STORE_OFF 12"))
	case 6:
		c.emit(1, 0, "%sPUSHI %d/%s", near, c.IntN(12), c.oneOf("PUSHI 9/MEMCPY|PUSHI 0/MEMCPY|SYSCALL 4|SYSCALL 5/SYSCALL 2"))
	default:
		c.emit(1, 1, "%s", c.oneOf("SYSCALL 8/SYSCALL 9|SYSCALL 7/ADD|PUSHI 7/AND/SYSCALL 6|SYSCALL 8/LOAD_OFF 3"))
	}
}

func (c *coder) control(depth int) {
	height, top, end := c.height, c.newLabel(), c.newLabel()
	isLoop := c.IntN(2) == 0
	if isLoop {
		c.line("%s: PUSHI rounds/DUP/LOAD32/DEC/STORE32/PUSHI rounds/LOAD32/PUSHI 0/GT/JZ %s", top, end)
	} else {
		c.push()
		c.emit(1, 0, "%s %s", c.oneOf("JZ|JNZ"), end)
	}
	c.steps(1+c.IntN(8), depth-1)
	c.adjust(height)
	if c.IntN(100) < 3*c.mischief {
		c.line("PUSHI %d", c.IntN(100))
	}
	if isLoop {
		c.line("PUSHI rounds/LOAD32/PUSHI 3/AND/JNZ %s", top)
	}
	c.line("%s:", end)
}

func (c *coder) call() {
	callee := c.routine + 1 + c.IntN(len(c.args)-c.routine-1)
	form := "CALL f%d"
	if c.IntN(100) < 4*c.mischief {
		form = c.oneOf("PUSHI f%d/CALLI|PUSHI table%d/LOAD32/CALLI|PUSHI f%d + 3/CALLI")
	}
	c.emit(c.args[callee], 1, form, callee)
}

func (c *coder) misbehave() {
	label, outside := c.newLabel(), -3-c.args[c.routine]-c.IntN(3)
	switch choice := c.IntN(10); {
	case choice < 1 || c.routine == 0 && choice < 6: // a forged return from a call to just ahead
		c.emit(0, 1, "CALL %s_in/TRAP 9/%[1]s_in: PUSHI %[1]s/STFP -2/PUSHI 5/RET 0/%[1]s:", label)
	case choice < 3:
		c.emit(0, 1, "LDFP %d", []int{-1, -2, outside}[c.IntN(3)])
	case choice < 4:
		c.emit(1, 0, "STFP %d", outside)
	case choice < 5:
		c.line("LDFP -1/%s/STFP -1", c.oneOf("INC|DEC|NOP|NEG"))
	case choice < 6:
		c.emit(1, 1, "DUP/JNZ %s/RET %d/%[1]s:", label, c.IntN(3))
	case choice < 7:
		c.line("%s", c.oneOf("POP|DUP|ENTER 70|LDFP 40"))
	case choice < 8:
		c.line("LEAVE")
		c.height = 0
	default: // a stack as deep as a value says, folded away again
		c.emit(1, 1, "PUSHI 7/AND/PUSHI 0/SWAP/%s_up: INC/DUP/DUP/PUSHI 9/LT/JNZ %[1]s_up/%[1]s_down: ADD/OVER/JNZ %[1]s_down/ADD", label)
	}
}
