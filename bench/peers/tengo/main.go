// Command tengo runs a Tengo file.
package main

import (
	"log"
	"os"

	"github.com/d5/tengo/v2"
	"github.com/d5/tengo/v2/stdlib"
)

func main() {
	text, err := os.ReadFile(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	script := tengo.NewScript(text)
	script.SetImports(stdlib.GetModuleMap("fmt", "text"))
	if _, err := script.Run(); err != nil {
		log.Fatal(err)
	}
}
