package report

import (
	"fmt"
	"io"

	"codeberg.org/go-pdf/fpdf"

	"nh3guard/internal/commissioning/survey"
)

// The page, in millimetres.
const (
	marginSide   = 16.0
	marginTop    = 20.0
	marginBottom = 20.0
)

type colour [3]int

var (
	ink, grey, rule = colour{28, 33, 40}, colour{87, 96, 106}, colour{208, 213, 219}
	navy, tint      = colour{23, 54, 93}, colour{238, 241, 245}
	white, yellow   = colour{255, 255, 255}, colour{255, 219, 66}

	tones  = map[survey.Result]colour{survey.Pass: {23, 102, 58}, survey.Fail: {184, 0, 20}, survey.Open: {125, 82, 0}}
	washes = map[survey.Result]colour{survey.Pass: {233, 245, 237}, survey.Fail: {253, 235, 236}, survey.Open: {255, 246, 220}}
)

// sheet draws a document. It breaks lines and pages itself, since a table's row must be measured first.
type sheet struct {
	pdf         *fpdf.Fpdf
	letters     *letters
	orientation string
	y           float64
}

func writePDF(w io.Writer, r *survey.Report) error {
	d := layOut(r)
	s := &sheet{pdf: fpdf.New("P", "mm", "A4", ""), orientation: "P"}
	var err error
	if s.letters, err = addFonts(s.pdf); err != nil {
		return err
	}
	s.pdf.SetAutoPageBreak(false, 0)
	s.pdf.SetTitle(s.letters.printable(d.Vessel+": survey report"), true)
	s.pdf.SetCreator(s.letters.printable(r.Software), true)
	s.pdf.SetLang("en-GB")
	s.pdf.SetCreationDate(r.Updated) // so that one survey always gives one file
	s.pdf.SetModificationDate(r.Updated)
	s.pdf.SetCatalogSort(true)

	s.newPage()
	s.cover(d)
	for _, section := range d.Sections {
		s.section(section)
	}
	if s.letters.lacking {
		s.y += 6
		s.paragraph(face{size: 8, colour: grey}, "A character that this document's font lacks is printed as its Unicode number, "+
			"such as [U+4E2D]. The HTML and JSON reports have the characters themselves.")
	}
	s.margins(d)
	return s.pdf.Output(w)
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

func (s *sheet) cover(d document) {
	s.y += 4
	s.paragraph(face{size: 12, colour: grey}, d.Title)
	s.paragraph(face{size: 22, colour: navy, bold: true}, d.Vessel)
	s.y += 4

	const inset = 7
	headline, text := face{size: 18, colour: tones[d.Verdict], bold: true}, face{size: 9.5, colour: ink}
	var lines []string
	for _, sentence := range d.Summary {
		lines = append(lines, s.wrap(text, sentence, s.width()-2*inset)...)
	}
	height := 9 + headline.leading() + float64(len(lines))*text.leading()
	s.fill(washes[d.Verdict], marginSide, s.y, s.width(), height)
	s.fill(tones[d.Verdict], marginSide, s.y, 2.5, height)
	s.write(headline, marginSide+inset, s.y+3.5, d.Headline)
	for i, line := range lines {
		s.write(text, marginSide+inset, s.y+4.5+headline.leading()+float64(i)*text.leading(), line)
	}
	s.y += height + 3
}

func (s *sheet) section(section section) {
	if s.orientation = "P"; section.Matrix != nil {
		s.orientation = "L"
	}
	switch {
	case section.NewPage:
		s.newPage()
	case len(section.Signers) > 0:
		s.need(50 + signerHeight*float64(len(section.Signers))) // they must share a page with what they sign
	default:
		s.need(40)
	}
	if s.y > marginTop {
		s.y += 4
	}
	title := face{size: 13, colour: navy, bold: true}
	s.use(title)
	s.pdf.Bookmark(section.Title, 0, s.y)
	s.paragraph(title, section.Title)
	for _, note := range section.Notes {
		s.paragraph(face{size: 8, colour: grey}, note)
	}
	for _, t := range section.Tables {
		s.table(t)
	}
	if section.Matrix != nil {
		s.matrix(section.Matrix)
	}
	for _, signer := range section.Signers {
		s.signer(signer)
	}
}

const signerHeight = 27

func (s *sheet) signer(role string) {
	s.write(face{size: 9, colour: ink, bold: true}, marginSide, s.y+2, role)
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
func (s *sheet) margins(d document) {
	pages := s.pdf.PageCount()
	banner, footer := face{size: 9, colour: ink, bold: true}, face{size: 7.5, colour: grey}
	for page := 1; page <= pages; page++ {
		s.pdf.SetPage(page)
		width, height, _ := s.pdf.PageSize(page)
		// The library measures up from the foot of the last page, whichever is current.
		_, last := s.pdf.GetPageSize()
		top := last - height
		if d.Banner != "" {
			s.fill(yellow, marginSide, top+9, width-2*marginSide, 6.5)
			s.write(banner, (width-s.measure(banner, d.Banner))/2, top+10.1, d.Banner)
		}
		y, number := top+height-14, fmt.Sprintf("Page %d of %d", page, pages)
		s.line(rule, marginSide, y, width-marginSide, y)
		s.write(footer, marginSide, y+1, s.clip(footer, d.Footer, width-2*marginSide-30))
		s.write(footer, width-marginSide-s.measure(footer, number), y+1, number)
	}
}
