// Package examples holds programs worth reading, in every language. Beside each
// is a .out file with what it prints.
package examples

import "embed"

// Programs has the source files.
//
//go:embed *.sn *.lang *.zm *.asm *.snek *.ark
var Programs embed.FS
