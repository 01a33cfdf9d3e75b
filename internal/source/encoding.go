package source

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// decode turns a file as it was saved into text with LF line ends.
func decode(data []byte) string {
	text := string(data)
	if order := utf16Order(data); order != nil {
		text = decodeUTF16(data, order)
	}
	text = strings.TrimPrefix(text, "\ufeff")
	text = strings.TrimSuffix(text, "\x1a") // the end-of-file mark of DOS editors
	if strings.Contains(text, "\r") {
		text = lineEnds.Replace(text)
	}
	return text
}

// utf16Order returns the byte order of data if it is UTF-16, else nil. Without
// a byte order mark the sign is a first character in ASCII, with which every
// program in these languages starts.
func utf16Order(data []byte) binary.ByteOrder {
	switch {
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}):
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}):
		return binary.BigEndian
	case len(data) < 2 || len(data)%2 != 0:
		return nil
	case data[0] != 0 && data[0] < utf8.RuneSelf && data[1] == 0:
		return binary.LittleEndian
	case data[0] == 0 && data[1] != 0 && data[1] < utf8.RuneSelf:
		return binary.BigEndian
	}
	return nil
}

func decodeUTF16(data []byte, order binary.ByteOrder) string {
	units := make([]uint16, len(data)/2)
	for i := range units {
		units[i] = order.Uint16(data[2*i:])
	}
	text := string(utf16.Decode(units))
	if len(data)%2 != 0 {
		text += string(utf8.RuneError)
	}
	return text
}
