package link

import "nh3guard/controller/config"

// Scan reads any list of points. It asks once for a value that several points
// share, and gives each its own part. It belongs to one goroutine.
type Scan struct {
	// Values runs parallel to the points.
	Values []Value

	points []Point
	reader Reader
	wholes []Value
	users  [][]int // the points that share each whole value
	batch  []int
}

// NewScan prepares the requests. It sends nothing.
func NewScan(s Session, points []Point) *Scan {
	scan := &Scan{Values: make([]Value, len(points)), points: points}
	var wholes []Point
	places := map[config.Node]int{}
	for i, p := range points {
		p.Element, p.Bit = config.Whole, config.Whole
		at, known := places[p.Node]
		if !known {
			at, places[p.Node] = len(wholes), len(wholes)
			wholes, scan.users = append(wholes, p), append(scan.users, nil)
		}
		wholes[at].Written, wholes[at].Last = wholes[at].Written || p.Written, wholes[at].Last || p.Last
		scan.users[at] = append(scan.users[at], i)
	}
	if len(wholes) > 0 {
		scan.reader, scan.wholes = s.NewReader(wholes), make([]Value, len(wholes))
	}
	return scan
}

// Each reads every point. After each answer it passes on the indexes of the Values that are new.
func (s *Scan) Each(arrived func(indexes []int)) error {
	if s.reader == nil {
		return nil
	}
	return s.reader.Read(s.wholes, func(wholes []int) {
		s.batch = s.batch[:0]
		for _, at := range wholes {
			for _, i := range s.users[at] {
				s.Values[i], s.batch = s.wholes[at].Part(s.points[i].Node), append(s.batch, i)
			}
		}
		arrived(s.batch)
	})
}

// All reads every point once, into Values.
func (s *Scan) All() error { return s.Each(func([]int) {}) }
