package sensors

import (
	"fmt"
	"slices"
	"testing"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/link/opcua"
	"nh3guard/internal/link/opcua/opctest"
	"nh3guard/logic"
)

func TestEveryBatchSizeGivesEachPointItsOwnValue(t *testing.T) {
	plc := opctest.Start(t)
	v := &config.Vessel{Plant: &logic.Plant{}, Links: []config.Link{{}, plc.Link()}}
	v.Links[1].Heartbeat = "ns=1;s=beat"
	plc.Set("ns=1;s=beat", uint16(77))
	for i := range 6 { // the odd ones are this link's
		detector, input := fmt.Sprint("ns=1;s=AT", i), fmt.Sprint("ns=1;s=PT", i)
		plc.Set(detector, float32(100+i))
		plc.Set(input, float32(200+i))
		v.Detectors = append(v.Detectors, config.Detector{Point: config.Point{Link: i % 2, Node: detector}})
		v.Inputs = append(v.Inputs, config.Point{Link: i % 2, Node: input})
		v.Plant.Detectors = append(v.Plant.Detectors, logic.Detector{RangePPM: 1000})
		v.Plant.Inputs = append(v.Plant.Inputs, logic.Input{Unit: "bar"})
	}
	want := []string{"AT1=101", "AT3=103", "AT5=105", "PT1=201", "PT3=203", "PT5=205", "beat=77"}

	for size := 1; size <= len(want); size++ {
		plc.Set("i=11705", uint32(size)) // MaxNodesPerRead
		var got []string
		reports := 0
		err := link.Visit(t.Context(), opcua.New(v.Links[1], nil), func(s link.Session) error {
			before := plc.Counts().Reads
			return NewPoller(v, 1, s).Poll(func(r *logic.Report) {
				if reports++; r.Link != 1 || plc.Counts().Reads != before+reports {
					t.Errorf("report %d, for link %d, waited for another batch", reports, r.Link)
				}
				got = append(got, summarise(r)...)
				if r.Partial != (len(got) < len(want)) || (r.Server != nil) != (reports == 1) {
					t.Errorf("batches of %d: report %d is %+v", size, reports, r)
				}
			})
		})
		if err != nil || !slices.Equal(got, want) || reports != (len(want)+size-1)/size {
			t.Errorf("batches of %d: %d reports of %v, %v", size, reports, got, err)
		}
	}
}

func summarise(r *logic.Report) (points []string) {
	for _, sample := range r.Detectors {
		points = append(points, fmt.Sprintf("AT%d=%g", sample.Index, sample.Value))
	}
	for _, sample := range r.Inputs {
		points = append(points, fmt.Sprintf("PT%d=%g", sample.Index, sample.Value))
	}
	if r.Heartbeat != nil {
		points = append(points, fmt.Sprintf("beat=%g", r.Heartbeat.Value))
	}
	return points
}

// scripted is a session whose one read passes on those batches.
type scripted struct {
	link.Session
	batches [][]int
}

func (s scripted) Server() *logic.Server              { return nil }
func (s scripted) NewReader([]link.Point) link.Reader { return s }
func (s scripted) Read(values []link.Value, arrived func([]int)) error {
	for turn, batch := range s.batches {
		for _, i := range batch {
			values[i] = link.Good(float32(turn))
		}
		arrived(batch)
	}
	return nil
}

func TestAPointThatIsReadAgainIsReportedAgainButStandsInForNoOther(t *testing.T) {
	v := &config.Vessel{
		Plant: &logic.Plant{Detectors: []logic.Detector{{Tag: "A", RangePPM: 1000}, {Tag: "B", RangePPM: 1000}}}, Links: []config.Link{{}},
		Detectors: []config.Detector{{Point: config.Point{Node: "i=1"}}, {Point: config.Point{Node: "i=2"}}},
		Statuses:  map[string][]config.Status{"B": {{Node: "i=3", Values: []float64{99}, Means: config.MeansFault}}},
	}
	var got []string
	err := NewPoller(v, 0, scripted{batches: [][]int{{0, 1}, {0, 1}, {2}}}).Poll(func(r *logic.Report) {
		got = append(got, fmt.Sprint(summarise(r), r.Partial))
	})
	if want := []string{"[AT0=0] true", "[AT0=1] true", "[AT1=1] false"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q and %v, want %q", got, err, want)
	}
}
