package document

import (
	"fmt"
	"io"

	"codeberg.org/go-pdf/fpdf"
)

// The page, in millimetres.
const (
	marginSide   = 16.0
	marginTop    = 20.0
	marginBottom = 20.0
)

type colour [3]int

// String gives the colour as CSS does.
func (c colour) String() string { return fmt.Sprintf("#%02x%02x%02x", c[0], c[1], c[2]) }

var (
	ink, grey, rule = colour{28, 33, 40}, colour{87, 96, 106}, colour{208, 213, 219}
	navy, tint      = colour{23, 54, 93}, colour{238, 241, 245}
	white, yellow   = colour{255, 255, 255}, colour{255, 219, 66}

	tones  = map[Tone]colour{Plain: navy, Good: {23, 102, 58}, Bad: {184, 0, 20}, Doubtful: {125, 82, 0}}
	washes = map[Tone]colour{Plain: tint, Good: {233, 245, 237}, Bad: {253, 235, 236}, Doubtful: {255, 246, 220}}
)

// sheet draws a document. It breaks lines and pages itself, since a table's row must be measured first.
type sheet struct {
	pdf         *fpdf.Fpdf
	fonts       *fonts
	added       map[*typeface]string // the names by which the PDF knows them
	compact     bool
	orientation string
	y           float64
}

// WritePDF writes A4 pages. The warning, which the PDF also ends with, says which letters
// could not be printed and how to correct that. It is empty if all could.
func (d *Document) WritePDF(w io.Writer) (warning string, err error) {
	s := &sheet{pdf: fpdf.New("P", "mm", "A4", ""), added: map[*typeface]string{}, orientation: "P", compact: d.Compact}
	if s.fonts, err = newFonts(); err != nil {
		return "", err
	}
	s.pdf.SetAutoPageBreak(false, 0)
	s.pdf.SetTitle(s.printable(d.Subject+": "+d.Title), true)
	s.pdf.SetCreator(s.printable(d.Software), true)
	s.pdf.SetLang("en-GB")
	s.pdf.SetCreationDate(d.Date)
	s.pdf.SetModificationDate(d.Date)
	s.pdf.SetCatalogSort(true)

	s.newPage()
	s.cover(d)
	for _, section := range d.Sections {
		s.section(section)
	}
	banner, footer := s.printable(d.Banner), s.printable(d.Footer)
	if warning = s.fonts.warning(); warning != "" {
		s.y += 4
		s.paragraph(face{size: 8, colour: grey}, warning)
	}
	s.margins(banner, footer)
	return warning, s.pdf.Output(w)
}

// fit chooses between a measure and its compact form.
func (s *sheet) fit(normal, compact float64) float64 {
	if s.compact {
		return compact
	}
	return normal
}

func (s *sheet) newPage() {
	s.pdf.AddPageFormat(s.orientation, s.pdf.GetPageSizeStr("A4"))
	s.y = marginTop
}

func (s *sheet) width() float64 {
	width, _ := s.pdf.GetPageSize()
	return width - 2*marginSide
}

// room is the height that is left on the page.
func (s *sheet) room() float64 {
	_, height := s.pdf.GetPageSize()
	return height - marginBottom - s.y
}

func (s *sheet) need(height float64) {
	if height > s.room() && s.y > marginTop {
		s.newPage()
	}
}

func (s *sheet) fill(c colour, x, y, width, height float64) {
	s.pdf.SetFillColor(c[0], c[1], c[2])
	s.pdf.Rect(x, y, width, height, "F")
}

func (s *sheet) line(c colour, x1, y1, x2, y2 float64) {
	s.pdf.SetDrawColor(c[0], c[1], c[2])
	s.pdf.SetLineWidth(0.15)
	s.pdf.Line(x1, y1, x2, y2)
}

func (s *sheet) paragraph(f face, text string) {
	for _, line := range s.wrap(f, text, s.width()) {
		s.need(f.leading())
		s.write(f, marginSide, s.y, line)
		s.y += f.leading()
	}
	s.y += 1
}

func (s *sheet) cover(d *Document) {
	s.y += s.fit(4, -2)
	s.paragraph(face{size: s.fit(12, 9), colour: grey}, d.Title)
	s.paragraph(face{size: s.fit(22, 15), colour: navy, bold: true}, d.Subject)
	if d.Headline == "" {
		return
	}
	s.y += s.fit(4, 0)

	const inset = 7
	headline, text := face{size: s.fit(18, 11), colour: tones[d.Tone], bold: true}, face{size: s.fit(9.5, 8.5), colour: ink}
	var lines []string
	for _, sentence := range d.Summary {
		lines = append(lines, s.wrap(text, sentence, s.width()-2*inset)...)
	}
	pad, top := s.fit(4, 2), s.wrap(headline, d.Headline, s.width()-2*inset)
	above := pad + 0.5 + float64(len(top))*headline.leading()
	height := above + pad + float64(len(lines))*text.leading()
	s.fill(washes[d.Tone], marginSide, s.y, s.width(), height)
	s.fill(tones[d.Tone], marginSide, s.y, 2.5, height)
	for i, line := range top {
		s.write(headline, marginSide+inset, s.y+pad-0.5+float64(i)*headline.leading(), line)
	}
	for i, line := range lines {
		s.write(text, marginSide+inset, s.y+above+float64(i)*text.leading(), line)
	}
	s.y += height + s.fit(3, 1)
}

func (s *sheet) section(section Section) {
	was := s.orientation
	if s.orientation = "P"; section.Grid != nil {
		s.orientation = "L"
	}
	switch {
	case section.NewPage || s.orientation != was:
		s.newPage()
	case len(section.Signers) > 0:
		s.need(50 + signerHeight*float64(len(section.Signers))) // they must share a page with what they sign
	default:
		s.need(s.fit(40, 18))
	}
	if s.y > marginTop {
		s.y += s.fit(4, 0.5)
	}
	if section.Title != "" {
		s.use(s.fonts.bold, 13) // the library encodes a bookmark to suit the current font
		s.pdf.Bookmark(s.printable(section.Title), 0, s.y)
		s.paragraph(face{size: s.fit(13, 10), colour: navy, bold: true}, section.Title)
	}
	for _, note := range section.Notes {
		s.paragraph(face{size: 8, colour: grey}, note)
	}
	for _, c := range section.Charts {
		s.chart(c)
	}
	for _, t := range section.Tables {
		s.table(t)
	}
	if section.Grid != nil {
		s.grid(section.Grid)
	}
	for _, signer := range section.Signers {
		s.signer(signer)
	}
}

const signerHeight = 27

func (s *sheet) signer(role string) {
	s.write(face{size: 9, colour: ink, bold: true}, marginSide, s.y+2, s.printable(role))
	const gap = 6
	width := (s.width() - 2*gap) / 3
	for i, label := range []string{"Name", "Place and date", "Signature"} {
		x := marginSide + float64(i)*(width+gap)
		s.line(ink, x, s.y+20, x+width, s.y+20)
		s.write(face{size: 7.5, colour: grey}, x, s.y+20.5, label)
	}
	s.y += signerHeight
}

// margins adds the banner and the footer to every page, now that they can be counted.
func (s *sheet) margins(bannerText, footerText string) {
	pages := s.pdf.PageCount()
	banner, footer := face{size: 9, colour: ink, bold: true}, face{size: 7.5, colour: grey}
	for page := 1; page <= pages; page++ {
		s.pdf.SetPage(page)
		width, height, _ := s.pdf.PageSize(page)
		// The library measures up from the foot of the last page, whichever is current.
		_, last := s.pdf.GetPageSize()
		top := last - height
		if bannerText != "" {
			s.fill(yellow, marginSide, top+9, width-2*marginSide, 6.5)
			s.write(banner, (width-s.measure(banner, bannerText))/2, top+10.1, bannerText)
		}
		y, number := top+height-14, fmt.Sprintf("Page %d of %d", page, pages)
		s.line(rule, marginSide, y, width-marginSide, y)
		s.write(footer, marginSide, y+1, s.clip(footer, footerText, width-2*marginSide-30))
		s.write(footer, width-marginSide-s.measure(footer, number), y+1, number)
	}
}
