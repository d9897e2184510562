package report

import (
	"fmt"
	"strings"
	"unicode"

	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/gofont/gomono"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"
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

// letters knows which characters the fonts have. The Go fonts all have the same.
type letters struct {
	font    *sfnt.Font
	buffer  sfnt.Buffer
	lacking bool // some character has had to be replaced
}

func addFonts(pdf *fpdf.Fpdf) (*letters, error) {
	// The library writes into the bytes that it is given.
	pdf.AddUTF8FontFromBytes("text", "", append([]byte(nil), goregular.TTF...))
	pdf.AddUTF8FontFromBytes("text", "B", append([]byte(nil), gobold.TTF...))
	pdf.AddUTF8FontFromBytes("code", "", append([]byte(nil), gomono.TTF...))
	font, err := sfnt.Parse(goregular.TTF)
	return &letters{font: font}, err
}

// printable spells out each character that the font lacks, which would otherwise vanish from a name.
func (l *letters) printable(text string) string {
	var out strings.Builder
	for _, r := range norm.NFC.String(text) {
		if unicode.IsSpace(r) {
			out.WriteByte(' ')
		} else if glyph, err := l.font.GlyphIndex(&l.buffer, r); err == nil && glyph != 0 && !unicode.IsControl(r) {
			out.WriteRune(r)
		} else {
			fmt.Fprintf(&out, "[%U]", r)
			l.lacking = true
		}
	}
	return out.String()
}

func (s *sheet) use(f face) {
	switch {
	case f.code:
		s.pdf.SetFont("code", "", f.size)
	case f.bold:
		s.pdf.SetFont("text", "B", f.size)
	default:
		s.pdf.SetFont("text", "", f.size)
	}
	s.pdf.SetTextColor(f.colour[0], f.colour[1], f.colour[2])
}

// measure and write take text that is printable.
func (s *sheet) measure(f face, text string) float64 {
	s.use(f)
	return s.pdf.GetStringWidth(text)
}

// write sets one line, whose top is at y.
func (s *sheet) write(f face, x, y float64, text string) {
	s.use(f)
	s.pdf.Text(x, y+f.leading()*0.76, text)
}

// wrap makes text printable and breaks it into lines: between words, or inside one that is too long for any.
func (s *sheet) wrap(f face, text string, width float64) (lines []string) {
	s.use(f)
	rest := []rune(s.letters.printable(text))
	for len(rest) > 0 {
		end, used, space := 0, 0.0, 0
		for ; end < len(rest); end++ {
			if rest[end] == ' ' {
				space = end
			}
			if used += s.pdf.GetStringWidth(string(rest[end])); used > width && end > 0 {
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
