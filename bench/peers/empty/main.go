// Command empty does nothing: its time is that of starting any Go program.
package main

func main() {}
