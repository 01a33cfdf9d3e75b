// Command starlark runs a Starlark file on starlark-go, with loops and recursion allowed.
package main

import (
	"fmt"
	"log"
	"os"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

func main() {
	options := &syntax.FileOptions{While: true, TopLevelControl: true, GlobalReassign: true, Recursion: true}
	thread := &starlark.Thread{Print: func(_ *starlark.Thread, text string) { fmt.Println(text) }}
	if _, err := starlark.ExecFileOptions(options, thread, os.Args[1], nil, nil); err != nil {
		log.Fatal(err)
	}
}
