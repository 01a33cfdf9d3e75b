package main

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// version is set by the linker for a release. Otherwise Go's build information
// has the module's version, which in a clone comes from the commit.
var version string

func versionLine() string {
	name := version
	if info, found := debug.ReadBuildInfo(); name == "" && found {
		name = info.Main.Version
	}
	if name == "" {
		name = "(devel)"
	}
	return fmt.Sprintf("whelk %s %s/%s %s\n", name, runtime.GOOS, runtime.GOARCH, runtime.Version())
}
