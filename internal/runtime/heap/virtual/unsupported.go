//go:build !(amd64 || arm64 || loong64 || mips64le || ppc64le || riscv64) || !(unix || windows)

package virtual

// Guest addresses are 64-bit words in little-endian memory that the system maps.
// Anywhere else the build stops here, with this text in the compiler's message.
const _ int = "whelk needs a 64-bit little-endian processor, and Unix or Windows"
