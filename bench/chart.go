package main

import (
	"bytes"
	"fmt"
	"html"
	"slices"
)

// The chart is a grid of panels, one for each kernel, with a bar for each contender.
const (
	panelColumns = 4
	panelWidth   = 230
	labelWidth   = 62
	longestBar   = 112
	lineHeight   = 16
	margin       = 16
	headingSpace = 44
)

// The chart brings its own background, since a page's theme need not be the system's.
const chartStyle = `text { font: 11px system-ui, sans-serif; fill: #1f2328 }
.heading { font-size: 13px; font-weight: 600 }
.paper { fill: #ffffff } .whelk { fill: #0969da } .peer { fill: #8c959f }
@media (prefers-color-scheme: dark) {
  text { fill: #e6edf3 } .paper { fill: #0d1117 } .whelk { fill: #58a6ff } .peer { fill: #6e7681 }
}`

// chart draws the native engine's times beside those of gcc and LuaJIT.
func (s *standings) chart() []byte {
	const title = "Seconds for the whole process: shorter is faster. whelk is blue, and each kernel has its own scale."
	contenders := slices.Concat(s.inClass(whelkNative), s.yardsticks(gcc, luaJIT))
	panelHeight := (len(contenders) + 2) * lineHeight
	width := panelColumns*panelWidth + 2*margin
	height := headingSpace + (len(s.rows)+panelColumns-1)/panelColumns*panelHeight

	svg := new(bytes.Buffer)
	fmt.Fprintf(svg, `<svg xmlns="http://www.w3.org/2000/svg" role="img" viewBox="0 0 %d %d" width="%[1]d" height="%[2]d">`+"\n", width, height)
	fmt.Fprintf(svg, "<title>%s</title>\n<style>\n%s\n</style>\n", title, chartStyle)
	fmt.Fprintf(svg, `<rect class="paper" width="100%%" height="100%%" rx="6"/><text x="%d" y="24">%s</text>`+"\n", margin, title)
	for i, row := range s.rows {
		fmt.Fprintf(svg, `<g transform="translate(%d %d)">`+"\n", margin+i%panelColumns*panelWidth, headingSpace+i/panelColumns*panelHeight)
		row.draw(svg, contenders)
		svg.WriteString("</g>\n")
	}
	svg.WriteString("</svg>\n")
	return svg.Bytes()
}

func (r row) draw(svg *bytes.Buffer, contenders []*contender) {
	contenders = slices.DeleteFunc(slices.Clone(contenders), func(c *contender) bool { return r.trials[c] == nil || r.trials[c].err != nil })
	slowest := 0.0
	for _, c := range contenders {
		slowest = max(slowest, r.trials[c].time.Seconds())
	}
	fmt.Fprintf(svg, `<text class="heading" y="10">%s</text>`+"\n", html.EscapeString(r.name))
	for i, c := range contenders {
		t, ink, y := r.trials[c], "peer", (i+1)*lineHeight
		if c.class == whelkNative {
			ink = "whelk"
		}
		length := longestBar * t.time.Seconds() / slowest
		fmt.Fprintf(svg, `<text y="%d">%s</text>`, y+10, html.EscapeString(c.name))
		fmt.Fprintf(svg, `<rect class="%s" x="%d" y="%d" width="%.1f" height="12" rx="2"/>`, ink, labelWidth, y, length)
		fmt.Fprintf(svg, `<text x="%.1f" y="%d">%s</text>`+"\n", labelWidth+length+4, y+10, t.seconds())
	}
}
