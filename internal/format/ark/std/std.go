// Package std is ArkScript's standard library, as source files in the binary.
//
// Scope is dynamic, so a callback can see the variables of the library function
// that calls it. Every such variable therefore starts with a prefix that no
// program would choose.
package std

import (
	"embed"
	"io/fs"
	"strings"

	"github.com/whelkvm/whelk/internal/source"
)

const (
	folder        = "<std>/"
	privatePrefix = "std%"
)

//go:embed *.ark
var files embed.FS

// Names returns the names of the files.
func Names() []string {
	names, _ := fs.Glob(files, "*.ark")
	return names
}

// Open returns a file, or nil if there is none of that name.
func Open(name string) *source.File {
	data, err := files.ReadFile(name)
	if err != nil {
		return nil
	}
	return source.NewFile(folder+name, data)
}

// Holds reports whether f came from Open.
func Holds(f *source.File) bool { return strings.HasPrefix(f.Name, folder) }

// IsPrivate reports whether a name is one of the library's own variables.
func IsPrivate(name string) bool { return strings.HasPrefix(name, privatePrefix) }

// FileDefining returns the name of the file that defines a function, or "".
func FileDefining(function string) string {
	for _, name := range Names() {
		if strings.Contains(Open(name).Text, "\n(let "+function+" ") {
			return name
		}
	}
	return ""
}
