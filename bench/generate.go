package main

import (
	"embed"
	"fmt"
	"strconv"
	"strings"
)

// chapters holds the same stretch of ordinary code in each language. In a copy,
// _N stands for the copy's number and _K for a constant.
//
//go:embed chapter
var chapters embed.FS

// chapterLines is about how many lines a chapter and its call have.
const chapterLines = 100

// A generated program is its text, which is empty if the language cannot say it, and its output.
type generated struct{ text, output string }

// constantFor varies the pieces of a program, without filling any format's pool of constants.
func constantFor(piece int) int { return piece % 1000 }

// ordinary returns a program of many short functions, each of which is called about once.
func (l language) ordinary(lines int) generated {
	chapter, err := chapters.ReadFile("chapter/chapter" + l.ext)
	if err != nil {
		panic(err)
	}
	var functions, calls strings.Builder
	x := 1
	for i := range lines / chapterLines {
		functions.WriteString(strings.NewReplacer("_N", strconv.Itoa(i), "_K", strconv.Itoa(constantFor(i))).Replace(string(chapter)))
		fmt.Fprintf(&calls, l.call, i)
		x = chapterResult(x, constantFor(i))
	}
	return generated{l.prelude + functions.String() + fmt.Sprintf(l.main, calls.String()), strconv.Itoa(x)}
}

// chapterResult is what a chapter makes of x, with a paragraph for each of its parts.
func chapterResult(x, constant int) int {
	if x+constant < 5000 {
		x += constant + 7 + 2
	} else {
		x += constant - 5000 + 1
	}

	x += [6]int{1, 5, 1, 3, 1, 5}[x%6]

	x += x%7 + constant + 5 + x%13 + max(x%7, constant, 5, x%13)/2

	x += [5]int{3, 10, 18, 24, 30}[x%5]

	nuts := x % 50 * 12
	if nuts > 100 {
		nuts -= 10
	}
	x += 2*constant + nuts

	divisor := 12
	for rest := x % divisor; rest != 0; {
		divisor, rest = rest, divisor%rest
	}
	return (x + divisor) % 9973
}

// oneFunction returns a program that is one long function.
func (l language) oneFunction(lines int) generated {
	var steps strings.Builder
	x := 1
	for i := range lines / strings.Count(l.step, "\n") {
		fmt.Fprintf(&steps, l.step, constantFor(i))
		x = stepResult(x, constantFor(i))
	}
	return generated{fmt.Sprintf(l.main, steps.String()), strconv.Itoa(x)}
}

func stepResult(x, constant int) int {
	x = (x*31 + constant) % 9973
	if x > 5000 {
		x -= 7
	}
	return x
}

// literal returns a program that is one literal of records, each on a line.
func (l language) literal(records int) generated {
	if l.records == "" {
		return generated{}
	}
	var lines strings.Builder
	var price, count int
	for i := range records {
		price = i * 7919 % 9973
		count = i % 12
		fmt.Fprintf(&lines, l.record, i, "item "+strconv.Itoa(i), price, count)
	}
	return generated{fmt.Sprintf(l.records, strings.TrimRight(lines.String(), ",\n"), records), strconv.Itoa(price + count)}
}

// after returns a program that runs so many ordinary lines and then the hot program.
func (l language) after(lines int, hot generated) generated {
	cold := l.ordinary(lines)
	output := cold.output + "\n" + hot.output
	if l.entry == "" {
		return generated{cold.text + hot.text, output}
	}
	rename := func(text, name string) string {
		return strings.Replace(text, l.entry, strings.Replace(l.entry, "main", name, 1), 1)
	}
	heading, _, _ := strings.Cut(l.main, "\n")
	return generated{rename(hot.text, "hot") + rename(cold.text, "cold") + heading + " cold(); hot(); }\n", output}
}
