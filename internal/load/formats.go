package load

import (
	"errors"
	"fmt"
	"path"
	"strings"

	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark"
	"github.com/whelkvm/whelk/internal/format/ktvm"
	"github.com/whelkvm/whelk/internal/format/snail"
	"github.com/whelkvm/whelk/internal/format/snekky"
	"github.com/whelkvm/whelk/internal/format/zvm"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
)

// Formats lists every format.
var Formats = []*format.Format{snail.Format, ktvm.Format, zvm.Format, snekky.Format, ark.Format}

const (
	// Listing stands in for the name of a format, for a text that is a listing.
	Listing = "asm"
	// ListingExt is the extension of a listing of any format.
	ListingExt = "." + Listing
)

// ErrUnknownFormat is wrapped by the error for a text whose language is not known.
var ErrUnknownFormat = errors.New("unknown format")

// Named returns the format of that name, or nil.
func Named(name string) *format.Format {
	return seq.Find(Formats, func(f *format.Format) bool { return strings.EqualFold(f.Name, name) })
}

// Names returns what Request.Format may be.
func Names() []string {
	return append(seq.Map(Formats, func(f *format.Format) string { return f.Name }), Listing)
}

// Extensions returns the extensions of all source, bytecode and listing files.
func Extensions() []string {
	var extensions []string
	for _, f := range Formats {
		extensions = append(extensions, f.SourceExt, f.FileExt)
	}
	return append(extensions, ListingExt)
}

// A fileKind is what a file has been taken for.
type fileKind struct {
	format  *format.Format
	text    *source.File // nil for bytecode
	listing bool
}

// recognise goes by the content of bytecode, then by the format that was named,
// then by the extension. A text that starts with a .format line is a listing.
func recognise(name string, data []byte, named string) (fileKind, error) {
	chosen, ext := Named(named), strings.ToLower(path.Ext(name))
	if chosen == nil && named != "" && named != Listing {
		return fileKind{}, fmt.Errorf("%w %q: the formats are %s", ErrUnknownFormat, named, strings.Join(Names(), ", "))
	}
	if f := seq.Find(Formats, func(f *format.Format) bool { return f.Recognise(data) }); f != nil {
		return fileKind{format: f}, nil
	}
	text := source.NewFile(name, data)
	if named == Listing || ext == ListingExt || strings.Contains(text.Text, ".format") && listing.FormatOf(text).Kind != listing.End {
		return recogniseListing(text, chosen)
	}
	if chosen == nil {
		chosen = seq.Find(Formats, func(f *format.Format) bool { return ext == f.SourceExt })
	}
	if chosen != nil {
		return fileKind{format: chosen, text: text}, nil
	}
	if f := seq.Find(Formats, func(f *format.Format) bool { return ext == f.FileExt }); f != nil {
		return fileKind{format: f}, nil // its decoder can say what is wrong
	}
	if strings.Contains(text.Text, "\x00") {
		return fileKind{}, &Rejection{[]*source.Diagnostic{{Span: wholeFile(name), Kind: source.BadBytecode,
			Message: "This is neither source text nor bytecode of a format that whelk knows"}}}
	}
	extensions := seq.Map(Formats, func(f *format.Format) string { return f.SourceExt })
	return fileKind{}, fmt.Errorf("%s: %w: source files end in %s or %s", name, ErrUnknownFormat, strings.Join(extensions, ", "), ListingExt)
}

func recogniseListing(text *source.File, chosen *format.Format) (fileKind, error) {
	if stated := listing.FormatOf(text); stated.Kind != listing.End {
		chosen = Named(stated.Text)
		if chosen == nil {
			var report source.Report
			report.Errorf(stated.Span, source.SyntaxError, "Unknown format: %s", stated.Text).
				WithHint("the formats are %s", strings.Join(Names()[:len(Formats)], ", "))
			return fileKind{}, &Rejection{report.Diagnostics()}
		}
	} else if chosen == nil {
		chosen = zvm.Format // the one machine whose own assembly language this is
	}
	return fileKind{format: chosen, text: text, listing: true}, nil
}
