package builtin

import (
	"context"
	"errors"
	"io"
	"math"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"time"

	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Platform is the value of sys:platform.
func Platform() string {
	switch runtime.GOOS {
	case "linux", "android":
		return "Linux"
	case "windows":
		return "Windows"
	case "darwin":
		return "Mac OSX"
	case "freebsd":
		return "FreeBSD"
	}
	return "Unix"
}

func puts(c call) object.Value {
	for _, arg := range c.args {
		object.Print(c.Machine, arg)
	}
	return dynamic.Nil
}

func printLine(c call) object.Value {
	puts(c)
	c.PrintString("\n")
	return dynamic.Nil
}

func input(c call) object.Value {
	puts(c)
	line, _ := c.ReadLine()
	return c.newString(line)
}

func now(call) object.Value { return dynamic.Number(float64(time.Now().UnixMicro()) / 1e6) }

func sleep(c call) object.Value {
	if nanoseconds := c.number(0) * float64(time.Millisecond); nanoseconds > 0 {
		c.Sleep(time.Duration(min(nanoseconds, math.MaxInt64/2)))
	}
	return dynamic.Nil
}

func exit(c call) object.Value {
	c.Exit(int(int32(c.whole(0))))
	return dynamic.Nil
}

// execute gives what a shell command writes to its standard output, however it ends.
func execute(c call) object.Value {
	c.RequireExec(c.builtin.String())
	shell, flag := "/bin/sh", "-c"
	if runtime.GOOS == "windows" {
		shell, flag = "cmd", "/C"
	}
	command := exec.CommandContext(c.Ctx(), shell, flag, c.systemText(0))
	command.Stderr = os.Stderr
	output, err := command.StdoutPipe()
	c.must(err)
	c.Flush()
	c.must(command.Start())
	defer func() {
		output.Close()
		_ = command.Process.Kill() // it has ended already, unless the run has failed
		_ = command.Wait()
	}()
	result := c.readAll(output)
	_ = command.Wait()
	c.Poll()
	return result
}

// longestSystemText is more than any system takes as a path or a command.
const longestSystemText = 1 << 20

// systemText returns a copy of an argument, for code that may keep it.
func (c call) systemText(i int) string {
	if len(c.text(i)) > longestSystemText {
		c.Trapf("%s: a string of %d bytes is too long for the system", c.builtin, len(c.text(i)))
	}
	return strings.Clone(c.text(i))
}

// must ends the run if the system has failed.
func (c call) must(err error) {
	if err == nil {
		return
	}
	if c.Ctx().Err() != nil { // the likely cause
		c.Sleep(math.MaxInt64)
	}
	c.Fail(&vm.Failure{Message: c.builtin.String() + ": " + err.Error(), Err: err})
}

// readAll reads to the end, into a string. Closing the source ends a read that blocks.
func (c call) readAll(source io.ReadCloser) object.Value {
	defer context.AfterFunc(c.Ctx(), func() { source.Close() })()
	text, chunk := c.NewText(), make([]byte, 32<<10)
	for {
		n, err := source.Read(chunk)
		text.Add(chunk[:n])
		if errors.Is(err, io.EOF) {
			return c.newString(text.Bytes())
		}
		c.must(err)
	}
}
