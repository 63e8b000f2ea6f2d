package tabular

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// sniffBytes is how much of a file's start is examined to tell its form.
const sniffBytes = 4096

// text decodes a file to UTF-8.
func (d *decoder) text(data []byte) (string, error) {
	if wide, name := wideEncoding(data); wide != nil {
		decoded, err := wide.NewDecoder().Bytes(data)
		if err != nil {
			return "", damaged(name, err)
		}
		data = decoded
		d.notes = append(d.notes, "the text is "+name)
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	head := bytes.ToLower(bytes.TrimSpace(data[:min(len(data), sniffBytes)]))
	for _, tag := range []string{"<!doctype", "<html", "<?xml", "<table"} {
		if bytes.HasPrefix(head, []byte(tag)) {
			return "", errors.New("is a web page or XML, not a table; download it again, or save it as .xlsx or CSV")
		}
	}
	if isBinary(head) {
		return "", errors.New("is not text, a workbook, Parquet or JSON; export it as CSV")
	}
	return d.utf8(data), nil
}

// utf8 decodes text of one byte or more a character.
func (d *decoder) utf8(data []byte) string {
	if utf8.Valid(data) {
		// Nothing writes to data from here on, and a copy would double the
		// memory that a large file needs.
		return unsafe.String(unsafe.SliceData(data), len(data))
	}
	d.notes = append(d.notes, "the text is not UTF-8 and was read as Windows-1252; if names look wrong, save it as UTF-8")
	return fromWindows1252(data)
}

// wideEncoding recognises UTF-16 and UTF-32 by their byte-order marks, and
// UTF-16 without one by the zero half of each ASCII character.
func wideEncoding(data []byte) (encoding.Encoding, string) {
	if len(data) < 4 {
		return nil, ""
	}
	switch head := string(data[:4]); {
	case head == "\xff\xfe\x00\x00", head == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32"
	case head[:2] == "\xff\xfe", head[:2] == "\xfe\xff", head[0] != 0 && head[1] == 0 && head[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16"
	case head[0] == 0 && head[1] != 0 && head[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "UTF-16"
	}
	return nil, ""
}

// isBinary allows for the stray control characters of fixed-width exports.
func isBinary(head []byte) bool {
	controls := 0
	for _, b := range head {
		if b < ' ' && b != '\t' && b != '\n' && b != '\r' {
			controls++
		}
	}
	return controls > 2+len(head)/25
}

// fromWindows1252 keeps what is valid UTF-8, as a file edited on two systems
// holds both.
func fromWindows1252(data []byte) string {
	var text strings.Builder
	text.Grow(len(data))
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		text.WriteRune(r)
		data = data[size:]
	}
	return text.String()
}
