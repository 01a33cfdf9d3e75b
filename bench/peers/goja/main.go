// Command goja runs a JavaScript file on goja.
package main

import (
	"fmt"
	"log"
	"os"

	"github.com/dop251/goja"
)

func main() {
	text, err := os.ReadFile(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	vm := goja.New()
	if err := vm.Set("print", func(text string) { fmt.Println(text) }); err != nil {
		log.Fatal(err)
	}
	// Inside a function, as in a module, top-level variables are not looked up by name.
	if _, err := vm.RunScript(os.Args[1], "(function () {"+string(text)+"\n})()"); err != nil {
		log.Fatal(err)
	}
}
