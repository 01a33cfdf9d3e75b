package source

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Stray reports the character at offset as one that the language cannot take,
// naming the encoding or a word processor where that is the likely cause. It
// returns the number of bytes to skip.
func (r *Report) Stray(f *File, offset int) int {
	c, size := utf8.DecodeRuneInString(f.Text[offset:])
	at := f.Span(offset, offset+size)
	switch {
	case c == utf8.RuneError && size == 1:
		r.notUTF8(at)
	case c == 0:
		r.Errorf(at, EncodingError, "Unexpected zero byte: the file is binary, or in an encoding other than UTF-8 and UTF-16")
	case strings.ContainsRune("“”„‘’«»", c):
		r.Errorf(at, EncodingError, "Curly quote %c (%U), as word processors write", c, c).
			WithHint(`replace it with a straight quote (") and save the file as plain text in the UTF-8 encoding`)
	case c >= utf8.RuneSelf && (unicode.IsSpace(c) || unicode.Is(unicode.Cf, c)):
		r.Errorf(at, EncodingError, "No-break space or other invisible character (%U)", c).
			WithHint("replace it with an ordinary space and save the file as plain text in the UTF-8 encoding")
	case c >= utf8.RuneSelf:
		r.Errorf(at, SyntaxError, "Unexpected character %q (%U)", c, c).
			WithHint("only the ASCII part of the encoding is allowed here")
	default:
		r.Errorf(at, SyntaxError, "Unexpected character %q", c)
	}
	return size
}

// RequireUTF8 reports the first byte of at that is not UTF-8, if there is one.
func (r *Report) RequireUTF8(at Span) bool {
	text := at.Text()
	for i, c := range text {
		if c == utf8.RuneError && !strings.HasPrefix(text[i:], string(utf8.RuneError)) {
			r.notUTF8(at.File.Span(int(at.Start)+i, int(at.Start)+i+1))
			return false
		}
	}
	return true
}

func (r *Report) notUTF8(at Span) {
	r.Errorf(at, EncodingError, "Byte 0x%02X is not UTF-8: the file seems to be in a legacy encoding", at.Text()[0]).
		WithHint("save the file as UTF-8")
}
