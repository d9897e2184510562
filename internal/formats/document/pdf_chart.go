package document

// anchors gives the share of a label's width that lies before its spot.
var anchors = map[string]float64{"middle": 0.5, "end": 1}

func (s *sheet) chart(c Chart) {
	d := c.draw()
	s.need(d.Height + 10)
	if c.Title != "" {
		s.paragraph(face{size: 8, colour: ink, bold: true}, c.Title)
	}
	s.pdf.SetLineJoinStyle("round")
	for _, line := range d.Strokes {
		s.pdf.SetDrawColor(line.Colour[0], line.Colour[1], line.Colour[2])
		s.pdf.SetLineWidth(line.Width)
		s.pdf.SetDashPattern(line.Dashes, 0)
		s.pdf.MoveTo(marginSide+line.Path[0].X, s.y+line.Path[0].Y)
		for _, at := range line.Path[1:] {
			s.pdf.LineTo(marginSide+at.X, s.y+at.Y)
		}
		s.pdf.DrawPath("D")
	}
	s.pdf.SetDashPattern(nil, 0)
	for _, l := range d.Labels {
		f := face{size: labelSize / mmPerPoint, colour: l.Colour}
		text := s.clip(f, l.Text, plotRight-plotLeft)
		s.write(f, marginSide+l.X-anchors[l.Anchor]*s.measure(f, text), s.y+l.Y-f.ascent(), text)
	}
	s.y += d.Height
	s.paragraph(face{size: 7, colour: ink}, d.Key)
}
