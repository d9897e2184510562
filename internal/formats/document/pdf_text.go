package document

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

const mmPerPoint = 25.4 / 72

// face is a way of setting text.
type face struct {
	size       float64 // in points
	colour     colour
	bold, code bool
}

func (f face) leading() float64 { return f.size * mmPerPoint * 1.3 }

func (f face) ascent() float64 { return f.leading() * 0.76 }

// printable spells out each character that no font has, which would otherwise vanish from a name.
func (s *sheet) printable(text string) string {
	var out strings.Builder
	for _, r := range norm.NFC.String(text) {
		switch {
		case unicode.IsSpace(r):
			out.WriteByte(' ')
		case s.fonts.find(face{}, r) != nil:
			out.WriteRune(r)
		default:
			fmt.Fprintf(&out, "[%U]", r)
			if !slices.Contains(s.fonts.lacking, r) {
				s.fonts.lacking = append(s.fonts.lacking, r)
			}
		}
	}
	return out.String()
}

func (s *sheet) use(t *typeface, size float64) {
	if _, added := s.added[t]; !added {
		s.added[t] = fmt.Sprint("font", len(s.added))
		s.pdf.AddUTF8FontFromBytes(s.added[t], "", bytes.Clone(t.data)) // the library writes into the bytes that it is given
	}
	s.pdf.SetFont(s.added[t], "", size)
}

// advance, measure and write take text that is printable.
func (s *sheet) advance(f face, r rune) float64 {
	return s.fonts.find(f, r).width(r) * f.size * mmPerPoint
}

func (s *sheet) measure(f face, text string) (width float64) {
	for _, r := range text {
		width += s.advance(f, r)
	}
	return width
}

// write sets one line, whose top is at y, changing fonts where it must.
func (s *sheet) write(f face, x, y float64, text string) {
	s.pdf.SetTextColor(f.colour[0], f.colour[1], f.colour[2])
	for rest := []rune(text); len(rest) > 0; {
		t, end := s.fonts.find(f, rest[0]), 1
		for end < len(rest) && s.fonts.find(f, rest[end]) == t {
			end++
		}
		s.use(t, f.size)
		s.pdf.Text(x, y+f.ascent(), string(rest[:end]))
		x, rest = x+s.measure(f, string(rest[:end])), rest[end:]
	}
}

// wrap makes text printable and breaks it into lines: between words, or inside one that is too long for any.
func (s *sheet) wrap(f face, text string, width float64) (lines []string) {
	rest := []rune(s.printable(text))
	for len(rest) > 0 {
		end, used, space := 0, 0.0, 0
		for ; end < len(rest); end++ {
			if rest[end] == ' ' {
				space = end
			}
			if used += s.advance(f, rest[end]); used > width && end > 0 {
				break
			}
		}
		if end < len(rest) && space > 0 {
			end = space
		}
		lines = append(lines, string(rest[:end]))
		for rest = rest[end:]; len(rest) > 0 && rest[0] == ' '; {
			rest = rest[1:]
		}
	}
	return lines
}

// clip makes text printable and cuts it to one line, with a mark where it does.
func (s *sheet) clip(f face, text string, width float64) string {
	lines := s.wrap(f, text, width-s.measure(f, "…"))
	if len(lines) > 1 {
		return lines[0] + "…"
	}
	return strings.Join(lines, "")
}
