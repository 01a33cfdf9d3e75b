// Command gopherlua runs a Lua file on gopher-lua.
package main

import (
	"log"
	"os"

	lua "github.com/yuin/gopher-lua"
)

func main() {
	state := lua.NewState(lua.Options{CallStackSize: 10_000, RegistrySize: 200_000})
	if err := state.DoFile(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}
