package sensors

import (
	"github.com/gopcua/opcua/ua"

	"nh3guard/controller/config"
	"nh3guard/internal/link/opcua"
	"nh3guard/logic"
)

// Poller reads one link's detectors, inputs and heartbeat, in that order, during one session.
type Poller struct {
	link   int
	plant  *logic.Plant
	scales []Detector // parallel to detectors
	reader *opcua.Reader

	// Reports are slices of these.
	detectors, inputs []logic.Sample
	heartbeat         logic.Reading
	report            logic.Report
}

// NewPoller prepares the requests for the link at that index.
func NewPoller(v *config.Vessel, link int, s *opcua.Session) *Poller {
	p := &Poller{link: link, plant: v.Plant}
	var nodes []opcua.Node
	for i, detector := range v.Detectors {
		if detector.Link == link {
			nodes = append(nodes, s.Resolve(detector.Node))
			p.detectors = append(p.detectors, logic.Sample{Index: i})
			p.scales = append(p.scales, NewDetector(detector, v.Plant.Detectors[i].RangePPM))
		}
	}
	for i, input := range v.Inputs {
		if input.Link == link {
			nodes = append(nodes, s.Resolve(input.Node))
			p.inputs = append(p.inputs, logic.Sample{Index: i})
		}
	}
	if heartbeat := v.Links[link].Heartbeat; heartbeat != "" {
		nodes = append(nodes, s.Resolve(heartbeat))
	}
	if len(nodes) > 0 {
		p.reader = s.NewReader(nodes, ua.AttributeIDValue)
	}
	return p
}

// Poll reads every point once, and reports each batch as it arrives. The report is reused.
func (p *Poller) Poll(report func(*logic.Report)) error {
	if p.reader == nil { // nothing to read, but the link is up
		p.report = logic.Report{Link: p.link}
		report(&p.report)
		return nil
	}
	return p.reader.Each(func(first int, values []opcua.Value) {
		p.convert(first, values)
		report(&p.report)
	})
}

func (p *Poller) convert(first int, values []opcua.Value) {
	p.report = logic.Report{Link: p.link, Detectors: window(p.detectors, first, len(values))}
	for i := range p.report.Detectors {
		p.report.Detectors[i].Reading = p.scales[first+i].Read(values[i])
	}
	p.report.Inputs = window(p.inputs, first-len(p.detectors), len(values))
	values = values[len(p.report.Detectors):]
	for i := range p.report.Inputs {
		sample := &p.report.Inputs[i]
		sample.Reading = Input(&p.plant.Inputs[sample.Index], values[i])
	}
	if values = values[len(p.report.Inputs):]; len(values) > 0 {
		p.heartbeat = Heartbeat(values[0])
		p.report.Heartbeat = &p.heartbeat
	}
}

// window returns those of samples[first:first+count] that exist.
func window(samples []logic.Sample, first, count int) []logic.Sample {
	clamp := func(i int) int { return min(max(i, 0), len(samples)) }
	return samples[clamp(first):clamp(first+count)]
}
