package profile

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"strings"

	"github.com/whelkvm/whelk/internal/load"
)

// The field numbers of pprof's profile.proto. Its own package is not used, since
// that compiles regular expressions at the start of every process that links it.
const (
	profileSampleType, profileSample, profileMapping, profileLocation = 1, 2, 3, 4
	profileFunction, profileString, profileTime, profileDuration      = 5, 6, 9, 10
	valueName, valueUnit                                              = 1, 2
	sampleLocation, sampleValue                                       = 1, 2
	mappingID, mappingFile, mappingHasFunctions                       = 1, 5, 7
	locationID, locationMapping, locationAddress, locationLine        = 1, 2, 3, 4
	lineFunction, lineNumber, lineColumn                              = 1, 2, 3
	functionID, functionName, functionFile                            = 1, 2, 4
)

// A message is a protocol buffer.
type message []byte

func (m message) number(field int, n int64) message {
	return binary.AppendUvarint(append(m, byte(field<<3)), uint64(n))
}

func (m message) bytes(field int, inner message) message {
	return append(binary.AppendUvarint(append(m, byte(field<<3|2)), uint64(len(inner))), inner...)
}

// An encoder adds each string, function and location to a profile when it is first needed.
type encoder struct {
	profile   message
	strings   map[string]int64
	functions map[[2]string]int64
	locations map[*load.Frame]int64
}

// Pprof returns the profile as a file that go tool pprof opens.
func (p *Profile) Pprof() []byte {
	e := &encoder{strings: map[string]int64{}, functions: map[[2]string]int64{}, locations: map[*load.Frame]int64{}}
	e.text("")
	for _, kind := range [][2]string{{"samples", "count"}, {"time", "nanoseconds"}} {
		e.add(profileSampleType, message{}.number(valueName, e.text(kind[0])).number(valueUnit, e.text(kind[1])))
	}
	e.add(profileMapping, message{}.number(mappingID, 1).number(mappingFile, e.text(p.Name)).number(mappingHasFunctions, 1))
	var whole int64
	for _, s := range p.Stacks {
		var sample message
		for _, f := range s.Frames {
			sample = sample.number(sampleLocation, e.location(f))
		}
		e.add(profileSample, sample.number(sampleValue, s.Samples).number(sampleValue, int64(s.Time)))
		whole += int64(s.Time)
	}
	var file bytes.Buffer
	packer := gzip.NewWriter(&file)
	_, _ = packer.Write(e.profile.number(profileTime, p.Started.UnixNano()).number(profileDuration, whole)) // a buffer takes all
	packer.Close()
	return file.Bytes()
}

func (e *encoder) add(field int, inner message) { e.profile = e.profile.bytes(field, inner) }

func (e *encoder) text(s string) int64 {
	index, known := e.strings[s]
	if !known {
		index = int64(len(e.strings))
		e.strings[s] = index
		e.add(profileString, message(strings.ToValidUTF8(s, "\uFFFD")))
	}
	return index
}

func (e *encoder) function(f *load.Frame) int64 {
	key := [2]string{f.Function, f.Position.File}
	if e.functions[key] == 0 {
		id := int64(len(e.functions) + 1)
		e.functions[key] = id
		e.add(profileFunction, message{}.number(functionID, id).number(functionName, e.text(key[0])).number(functionFile, e.text(key[1])))
	}
	return e.functions[key]
}

// location gives a frame its offset as an address, for pprof's -addresses.
func (e *encoder) location(f *load.Frame) int64 {
	if e.locations[f] == 0 {
		id := int64(len(e.locations) + 1)
		e.locations[f] = id
		line := message{}.number(lineFunction, e.function(f)).number(lineNumber, int64(f.Position.Line)).number(lineColumn, int64(f.Position.Column))
		e.add(profileLocation, message{}.number(locationID, id).number(locationMapping, 1).
			number(locationAddress, int64(f.Place.Offset)).bytes(locationLine, line))
	}
	return e.locations[f]
}
