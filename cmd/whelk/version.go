package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
)

// version is set by the linker for a release. Otherwise Go's build information
// has the module's version, which in a clone comes from the commit.
var version string

func versionLine() string {
	built := ""
	if info, found := debug.ReadBuildInfo(); found {
		built = info.Main.Version
	}
	return fmt.Sprintf("whelk %s %s/%s %s\n", cmp.Or(version, built, "(devel)"), runtime.GOOS, runtime.GOARCH, runtime.Version())
}
