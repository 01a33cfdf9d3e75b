package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// A class is a kind of contender.
type class int

const (
	whelkNative class = iota
	whelkInterp
	yardstick // gcc, the two Luas and Node
	goEngine  // a script engine written in Go
)

// A contender is one way to run the programs of one language.
type contender struct {
	name, ext string
	class     class
	// command returns the command line that runs a source file, compiling it first if need be.
	command func(source string) ([]string, error)
	// absent says why the contender cannot take part, if it cannot.
	absent error
}

// A peer is an implementation that whelk is compared with.
type peer struct {
	id, name, ext string
	class         class
	program       string // on the PATH, or for a Go engine a package
}

const (
	gcc    = "gcc -O2"
	luaJIT = "LuaJIT"
	lua54  = "Lua 5.4"
	node   = "Node"
)

const lua54Program = "lua5.4"

var peers = []peer{
	{"gcc", gcc, ".c", yardstick, "gcc"},
	{"luajit", luaJIT, ".lua", yardstick, "luajit"},
	{"lua", lua54, ".lua", yardstick, lua54Program},
	{"node", node, ".js", yardstick, "node"},
	{"gopher-lua", "gopher-lua", ".lua", goEngine, "./peers/gopherlua"},
	{"goja", "goja", ".js", goEngine, "./peers/goja"},
	{"starlark", "starlark-go", ".star", goEngine, "./peers/starlark"},
	{"tengo", "tengo", ".tengo", goEngine, "./peers/tengo"},
}

// enterKernels lists the chosen contenders for the kernels, whelk's first.
func enterKernels(o *options, scratch string) []*contender {
	native, interp := slices.Contains(o.parts, partNative), slices.Contains(o.parts, partInterp)
	var all []*contender
	for _, l := range o.languages() {
		if native {
			all = append(all, l.native(o.whelk))
		}
		if interp {
			all = append(all, &contender{l.format, l.ext, whelkInterp, runWith(o.whelk, "run", "--engine=interp"), nil})
		}
	}
	for _, p := range peers {
		compared := native && p.class == yardstick || interp && (p.class == goEngine || p.name == lua54)
		if compared && slices.Contains(o.peers, p.id) {
			all = append(all, p.prepare(scratch))
		}
	}
	return all
}

// enterApplications lists the chosen contenders for the applications, whelk's first.
func enterApplications(o *options, scratch string) []*contender {
	var all []*contender
	for _, l := range o.languages() {
		if l.dynamic {
			all = append(all, l.native(o.whelk))
		}
	}
	for _, p := range peers {
		if (p.name == luaJIT || p.name == node) && slices.Contains(o.peers, p.id) {
			all = append(all, p.prepare(scratch))
		}
	}
	return all
}

func (l language) native(whelk string) *contender {
	return &contender{name: l.format, ext: l.ext, class: whelkNative, command: runWith(whelk, "run", "--engine=native")}
}

func (p peer) prepare(scratch string) *contender {
	c := &contender{name: p.name, ext: p.ext, class: p.class}
	var program string
	if p.class == goEngine {
		program, c.absent = goBuild(".", p.program, scratch)
	} else {
		program, c.absent = exec.LookPath(p.program)
	}
	switch p.name {
	case gcc:
		c.command = compileWith(program, scratch)
	case node:
		c.command = runWith(program, "--require", "./peers/node/print.js")
	default:
		c.command = runWith(program)
	}
	return c
}

func runWith(words ...string) func(string) ([]string, error) {
	return func(source string) ([]string, error) { return append(slices.Clip(words), source), nil }
}

// compileWith forbids fused multiplication and addition, which would change the kernels' output.
func compileWith(compiler, scratch string) func(string) ([]string, error) {
	return func(source string) ([]string, error) {
		program := filepath.Join(scratch, filepath.Base(source)+".exe")
		return []string{program}, runTool(exec.Command(compiler, "-O2", "-ffp-contract=off", "-o", program, source))
	}
}

// goBuild builds a package of the module in dir, and returns the program's path.
func goBuild(dir, pkg, scratch string) (string, error) {
	program := filepath.Join(scratch, filepath.Base(pkg)+".exe")
	build := exec.Command("go", "build", "-C", dir, "-o", program, pkg)
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	return program, runTool(build)
}

func runTool(tool *exec.Cmd) error {
	if output, err := tool.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w: %s", tool, err, oneLine(string(output)))
	}
	return nil
}

// oneLine shortens a program's message to fit in a list.
func oneLine(message string) string {
	words := slices.DeleteFunc(strings.Fields(message), func(word string) bool { return strings.Trim(word, "=^") == "" })
	return fmt.Sprintf("%.300s", strings.Join(words, " "))
}
