package document

import (
	"slices"
)

const (
	cellSize   = 7.8 // points
	padX, padY = 1.2, 0.55
	// A table's start is kept together up to this height, so that a short step is never split.
	keepTogether = 70.0
)

// box is a cell that has been measured.
type box struct {
	Cell
	face     face
	x, width float64
	lines    []string
}

// band is a row that has been measured.
type band struct {
	style Style
	boxes []box
	lines int
}

func (b band) height() float64 { return float64(b.lines)*face{size: cellSize}.leading() + 2*padY }

func (s *sheet) measureRow(t Table, r Row) band {
	b, x, column := band{style: r.Style, lines: 1}, marginSide, 0
	for _, c := range r.Cells {
		box := box{Cell: c, x: x, face: faceOf(r.Style, c)}
		for range max(c.Span, 1) {
			box.width += t.Widths[column] / 100 * s.width()
			column++
		}
		box.lines = s.wrap(box.face, c.Text, box.width-2*padX)
		b.boxes, b.lines, x = append(b.boxes, box), max(b.lines, len(box.lines)), x+box.width
	}
	return b
}

func faceOf(style Style, c Cell) face {
	f := face{size: cellSize, colour: ink, code: c.Code, bold: style == Caption || style == Group}
	switch {
	case c.Tone != Plain:
		f.colour, f.bold = tones[c.Tone], true
	case style == Caption:
		f.colour = white
	case style == Heading:
		f.colour, f.bold, f.size = grey, true, 7
	case style == Quiet || c.Label:
		f.colour = grey
	}
	return f
}

func (s *sheet) table(t Table) {
	bands, total := make([]band, len(t.Rows)), 0.0
	for i, r := range t.Rows {
		bands[i] = s.measureRow(t, r)
		total += bands[i].height()
	}
	if s.y += 1; t.ID != "" {
		s.need(min(total, keepTogether))
	}
	var repeated []band // what a reader needs again after a page break
	for i, b := range bands {
		height := b.height()
		if b.style != Body && b.style != Quiet && i+1 < len(bands) {
			height += bands[i+1].height() // no title is left alone at the foot of a page
		}
		if height > s.room() && s.y > marginTop {
			s.newPage()
			for _, again := range repeated {
				s.drawRow(again)
			}
		}
		s.drawRow(b)
		if b.style == Caption || b.style == Heading {
			repeated = append(repeated, b)
		}
	}
	s.y += s.fit(3, 1.5)
}

// drawRow draws a row, over several pages if it is taller than one.
func (s *sheet) drawRow(b band) {
	leading := face{size: cellSize}.leading()
	for done := 0; done < b.lines; {
		if done > 0 {
			s.newPage()
		}
		part := band{lines: min(b.lines-done, max(int((s.room()-2*padY)/leading+0.01), 1))}
		if fill, ok := map[Style]colour{Caption: navy, Group: tint}[b.style]; ok {
			s.fill(fill, marginSide, s.y, s.width(), part.height())
		}
		for _, box := range b.boxes {
			if box.Tone != Plain {
				s.fill(washes[box.Tone], box.x, s.y, box.width, part.height())
			}
			for i := done; i < min(done+part.lines, len(box.lines)); i++ {
				x := box.x + padX
				if box.Number {
					x = box.x + box.width - padX - s.measure(box.face, box.lines[i])
				}
				s.write(box.face, x, s.y+padY+float64(i-done)*leading, box.lines[i])
			}
		}
		s.y, done = s.y+part.height(), done+part.lines
	}
	under := rule
	if b.style == Heading {
		under = ink
	}
	s.line(under, marginSide, s.y, marginSide+s.width(), s.y)
}

// The grid, in millimetres.
const (
	labelWidth    = 78.0
	narrowestCell = 5.2
	widestCell    = 9.0
	tallestTag    = 45.0
)

// grid draws as many columns as fit across a page, then the next ones.
func (s *sheet) grid(m *Grid) {
	across := int((s.width() - labelWidth) / narrowestCell)
	for from := 0; from < len(m.Columns); from += across {
		to := min(from+across, len(m.Columns))
		cellWidth := min((s.width()-labelWidth)/float64(to-from), widestCell)
		if from > 0 {
			s.newPage()
		}
		s.gridHead(m.Corner, m.Columns[from:to], cellWidth)
		for _, r := range m.Rows {
			cells := r.Cells[from:to]
			if len(m.Columns) > across && !slices.ContainsFunc(cells, func(c string) bool { return c != "" }) {
				continue
			}
			f := face{size: 6.5, colour: ink}
			label := s.wrap(f, r.Label, labelWidth-2*padX)
			height := float64(len(label))*f.leading() + 0.7
			if height > s.room() {
				s.newPage()
				s.gridHead(m.Corner, m.Columns[from:to], cellWidth)
			}
			for i, line := range label {
				s.write(f, marginSide+padX, s.y+0.35+float64(i)*f.leading(), line)
			}
			s.gridCells(cells, cellWidth, height)
		}
	}
}

func (s *sheet) gridHead(corner string, tags []string, cellWidth float64) {
	f, height := face{size: 6.5, colour: ink, bold: true}, 0.0
	labels := make([]string, len(tags))
	for i, tag := range tags {
		labels[i] = s.clip(f, tag, tallestTag)
		height = max(height, s.measure(f, labels[i])+3)
	}
	for i, label := range labels {
		x, y := marginSide+labelWidth+float64(i)*cellWidth+(cellWidth-f.leading())/2, s.y+height-1
		s.pdf.TransformBegin()
		s.pdf.TransformRotate(90, x, y)
		s.write(f, x, y, label)
		s.pdf.TransformEnd()
	}
	s.write(f, marginSide+padX, s.y+height-f.leading()-0.5, s.printable(corner))
	s.gridCells(make([]string, len(tags)), cellWidth, height)
}

func (s *sheet) gridCells(cells []string, width, height float64) {
	x := marginSide + labelWidth
	for _, text := range cells {
		if text != "" {
			f := face{size: 6.5, colour: navy, bold: true}
			text = s.printable(text)
			f.size *= min(1, (width-0.6)/s.measure(f, text))
			s.fill(tint, x, s.y, width, height)
			s.write(f, x+(width-s.measure(f, text))/2, s.y+(height-f.leading())/2, text)
		}
		s.line(rule, x, s.y, x, s.y+height)
		x += width
	}
	s.line(rule, x, s.y, x, s.y+height)
	s.y += height
	s.line(rule, marginSide, s.y, x, s.y)
}
