package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A choice is the value of a flag that takes one of a few words.
type choice struct {
	value   string
	options []string
}

func (c *choice) addTo(command *cobra.Command, name, usage string) {
	command.Flags().Var(c, name, usage+": "+strings.Join(c.options, ", "))
	// This fails only for a flag that is missing or has been seen before.
	_ = command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(c.options, cobra.ShellCompDirectiveNoFileComp))
}

func (c *choice) Set(text string) error {
	text = strings.ToLower(text)
	if !slices.Contains(c.options, text) {
		return errors.New("choose from " + strings.Join(c.options, ", "))
	}
	c.value = text
	return nil
}

func (c *choice) String() string { return c.value }
func (c *choice) Type() string   { return "name" }

// A size is the value of a flag that takes a number of bytes.
type size int64

var sizeUnits = [...]struct {
	name  string
	bytes float64
}{
	{"", 1}, {"b", 1},
	{"k", 1 << 10}, {"kib", 1 << 10}, {"kb", 1e3},
	{"m", 1 << 20}, {"mib", 1 << 20}, {"mb", 1e6},
	{"g", 1 << 30}, {"gib", 1 << 30}, {"gb", 1e9},
	{"t", 1 << 40}, {"tib", 1 << 40}, {"tb", 1e12},
}

func (s *size) Set(text string) error {
	for _, unit := range sizeUnits {
		digits, found := strings.CutSuffix(strings.ToLower(text), unit.name)
		n, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
		n *= unit.bytes
		if found && err == nil && n >= 1 && n < math.MaxInt64 {
			*s = size(n)
			return nil
		}
	}
	return errors.New("a size is a number above 0 with an optional unit, such as 4096, 512KiB or 64MiB")
}

func (s *size) String() string {
	if *s == 0 {
		return "0"
	}
	return strings.ReplaceAll(strings.TrimSuffix(vm.Size(int64(*s)), "bytes"), " ", "")
}

func (s *size) Type() string { return "size" }

// A count is the value of a flag that takes a whole number above 0.
type count int64

func (c *count) Set(text string) error {
	n, err := strconv.ParseInt(strings.ReplaceAll(text, "_", ""), 10, 64)
	if f, floatErr := strconv.ParseFloat(text, 64); err != nil && floatErr == nil && f == math.Trunc(f) && math.Abs(f) < math.MaxInt64 {
		n, err = int64(f), nil
	}
	if err != nil || n < 1 {
		return errors.New("a count is a whole number above 0, such as 5000 or 1e9")
	}
	*c = count(n)
	return nil
}

func (c *count) String() string { return fmt.Sprint(int64(*c)) }
func (c *count) Type() string   { return "count" }

// A duration is the value of a flag that takes a time above 0. A bare number is seconds.
type duration time.Duration

func (d *duration) Set(text string) error {
	parsed, err := time.ParseDuration(text)
	if err != nil {
		parsed, err = time.ParseDuration(text + "s")
	}
	if err != nil || parsed <= 0 {
		return errors.New("a time is a number above 0 with a unit, such as 500ms, 2s or 1m30s")
	}
	*d = duration(parsed)
	return nil
}

func (d *duration) String() string {
	if *d == 0 {
		return "0"
	}
	return time.Duration(*d).String()
}

func (d *duration) Type() string { return "time" }
