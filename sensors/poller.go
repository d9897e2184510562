package sensors

import (
	"slices"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/logic"
)

// Poller reads one link's detectors, inputs and heartbeat during one session.
type Poller struct {
	link    int
	plant   *logic.Plant
	scan    *link.Scan
	sources []source
	owners  []int         // for each point of the scan, its source
	fresh   []bool        // and whether it has arrived since that source was last reported
	server  *logic.Server // until it has been reported

	heartbeat logic.Reading
	report    logic.Report
}

// source is a detector, an input or the heartbeat. Its values are those of the scan at [from:to].
type source struct {
	role     link.Role
	index    int // in the plant
	from, to int
	reported bool // in this poll

	scale Detector
	rules []config.Status
}

// NewPoller prepares the requests for the link at that index.
func NewPoller(v *config.Vessel, index int, s link.Session) *Poller {
	p := &Poller{link: index, plant: v.Plant, server: s.Server()}
	var points []link.Point
	for _, use := range link.Uses(v, index) {
		next := source{role: use.Role, index: use.Index, from: len(points)}
		switch use.Role {
		case link.Detector:
			next.scale = NewDetector(v.Detectors[use.Index], v.Plant.Detectors[use.Index].RangePPM).Serving(v.Plant, use.Index)
			next.rules = v.Statuses[use.Tag]
			p.sources = append(p.sources, next)
		case link.Input, link.Heartbeat:
			p.sources = append(p.sources, next)
		case link.Status: // belongs to the detector before it
		default:
			continue
		}
		point := link.At(use.Node)
		// A beat that differs from this one then proves that the program ran after this poll's values were read.
		point.Last = use.Role == link.Heartbeat
		points, p.owners = append(points, point), append(p.owners, len(p.sources)-1)
		p.sources[len(p.sources)-1].to = len(points)
	}
	p.scan, p.fresh = link.NewScan(s, points), make([]bool, len(points))
	return p
}

// Poll reads every point, and reports each batch as it arrives. A detector waits for
// its statuses of the same poll. Every report but the last is Partial. The report is reused.
func (p *Poller) Poll(report func(*logic.Report)) error {
	awaited := len(p.sources)
	for i := range p.sources {
		p.sources[i].reported = false
	}
	clear(p.fresh)
	arrived := func(points []int) {
		p.report = logic.Report{Link: p.link, Detectors: p.report.Detectors[:0], Inputs: p.report.Inputs[:0], Server: p.server}
		news := len(p.sources) == 0
		for _, point := range points {
			s := &p.sources[p.owners[point]]
			if p.fresh[point] = true; slices.Contains(p.fresh[s.from:s.to], false) {
				continue
			}
			clear(p.fresh[s.from:s.to])
			if p.add(s); !s.reported {
				awaited--
			}
			s.reported, news = true, true
		}
		if news {
			p.report.Partial, p.server = awaited > 0, nil
			report(&p.report)
		}
	}
	if len(p.sources) == 0 { // nothing to read, but the link is up
		arrived(nil)
	}
	return p.scan.Each(arrived)
}

func (p *Poller) add(s *source) {
	values := p.scan.Values[s.from:s.to]
	switch s.role {
	case link.Detector:
		p.report.Detectors = append(p.report.Detectors, logic.Sample{Index: s.index, Reading: s.scale.withStatus(values[0], s.rules, values[1:])})
	case link.Input:
		p.report.Inputs = append(p.report.Inputs, logic.Sample{Index: s.index, Reading: Input(&p.plant.Inputs[s.index], values[0])})
	default:
		p.heartbeat = Heartbeat(values[0])
		p.report.Heartbeat = &p.heartbeat
	}
}
