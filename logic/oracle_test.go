package logic_test

import (
	"maps"
	"slices"
	"time"

	"nh3guard/logic"
)

// oracle works out, from what the logic was told, what it must and what it may do.
// The two differ where the rules leave room, as while a link is coming up.
type oracle struct {
	ship  *ship
	plant *logic.Plant
	tally *tally
	err   error // the first invariant that was broken

	spaces    []spaceFacts
	links     []linkFacts
	detectors []detectorFacts
	inputs    []inputFacts
	outputs   []outputFacts
	promises
	stored   promises // as at the last save
	storedAt time.Duration

	in          logic.Inputs
	effects     logic.Effects
	before, now logic.View
	lastEvent   uint64
	raisedAt    map[logic.AlarmRef]time.Duration
}

// promises is what must survive a restart.
type promises struct {
	latches  [][reasons]latch // by space
	held     []bool           // by output: found acting, so it may stay so
	bypasses map[string]time.Duration
}

type latch struct {
	may, must           bool
	maySince, mustSince time.Duration
}

type spaceFacts struct {
	*logic.Space
	served    int // itself, unless it is a corridor or a store
	setPoint  [4]float64
	detectors []*detectorFacts
}

type linkFacts struct {
	limit                          time.Duration
	connectedAt, heardAt           time.Duration
	upAt, beatAt                   time.Duration
	beat                           float64
	connected, cut, beating, beats bool // beats: a value has been seen; beating: it has changed
	up, lost                       bool // neither, where it is open to doubt
}

// point is the last reading of anything.
type point struct {
	logic.Reading
	link            *linkFacts
	space           int
	readAt          time.Duration
	fresh           bool // it is recent, and its link has not been cut since
	current         bool // nor lost in any other way
	awaited         bool // its link has just connected, and it has not arrived yet
	healthy, faulty bool // neither, where it is open to doubt
}

type detectorFacts struct {
	*logic.Detector
	point
	shown        *logic.DetectorView
	wasInhibited bool
	must, may    logic.Level
	raised       [4]bool // and not cleared since
	hotAt        [4]time.Duration
}

type inputFacts struct {
	*logic.Input
	point
	asserted, rose bool
	// A stopped PLC's zeros would press it, so its press may count later, or not at all.
	doubtful, mayCount bool
	assertedAt         time.Duration
}

type outputFacts struct {
	*logic.Output
	point
	shown      *logic.OutputView
	drivers    []driver
	duty       *outputFacts
	demand     logic.Demand
	kept       bool // it was demanded or found acting, and has not been released
	known      bool // it has been read back, or demanded, in this run
	achieved   bool
	wasStopped bool
	// unmetSince is when it was last not demanded, or seen to have done its work.
	unmetSince time.Duration
}

type driver struct {
	space int
	why   reason
}

func newOracle(s *ship, counts *tally) *oracle {
	plant := s.plant
	o := &oracle{ship: s, plant: plant, tally: counts, links: make([]linkFacts, len(plant.Links))}
	spaceIndex := func(id string) int {
		return slices.IndexFunc(plant.Spaces, func(s logic.Space) bool { return s.ID == id })
	}
	place := func(space, link string) point {
		i := slices.IndexFunc(plant.Links, func(l logic.Link) bool { return l.Name == link })
		return point{link: &o.links[i], space: spaceIndex(space)}
	}
	for i := range plant.Spaces {
		space := spaceFacts{Space: &plant.Spaces[i], served: i}
		if space.Kind == logic.Corridor || space.Kind == logic.Storage {
			space.served = spaceIndex(space.Serves)
		}
		for _, level := range gasLevels {
			space.setPoint[level] = setPointPPM(plant, space.Space, level)
		}
		o.spaces = append(o.spaces, space)
	}
	o.detectors = make([]detectorFacts, len(plant.Detectors))
	for i, d := range plant.Detectors {
		o.detectors[i] = detectorFacts{Detector: &d, point: place(d.Space, d.Link)}
		space := &o.spaces[o.detectors[i].space]
		space.detectors = append(space.detectors, &o.detectors[i])
	}
	for _, in := range plant.Inputs {
		o.inputs = append(o.inputs, inputFacts{Input: &in, point: place(in.Space, in.Link)})
	}
	o.outputs = make([]outputFacts, len(plant.Outputs))
	for i, out := range plant.Outputs {
		o.outputs[i] = outputFacts{Output: &out, point: place(out.Space, out.Link), drivers: driversOf(plant, &out)}
		if out.StandbyFor != "" {
			o.outputs[i].duty = &o.outputs[slices.IndexFunc(plant.Outputs, func(duty logic.Output) bool { return duty.Tag == out.StandbyFor })]
		}
	}
	o.restarted(false)
	o.saved()
	return o
}

func driversOf(plant *logic.Plant, out *logic.Output) (drivers []driver) {
	for i := range plant.Spaces {
		for why := range reasons {
			if out.StandbyFor == "" && drives(&plant.Spaces[i], why, out) {
				drivers = append(drivers, driver{i, why})
			}
		}
	}
	return drivers
}

func (p promises) clone() promises {
	return promises{slices.Clone(p.latches), slices.Clone(p.held), maps.Clone(p.bypasses)}
}

func (o *oracle) saved() { o.stored, o.storedAt = o.promises.clone(), o.ship.now }

func (o *oracle) restarted(remembering bool) {
	o.promises = promises{make([][reasons]latch, len(o.spaces)), make([]bool, len(o.outputs)), map[string]time.Duration{}}
	if remembering {
		o.promises = o.stored.clone()
	}
	for tag := range o.bypasses {
		o.bypasses[tag] -= o.storedAt
	}
	for i := range o.latches {
		for why := range reasons { // a restart skips the waits
			o.latches[i][why].maySince, o.latches[i][why].mustSince = -time.Hour, -time.Hour
		}
	}
	for i, l := range o.plant.Links {
		o.links[i] = linkFacts{limit: 3 * l.Timeout, beating: !l.Heartbeat}
	}
	for i := range o.detectors {
		d := &o.detectors[i]
		*d = detectorFacts{Detector: d.Detector, point: point{link: d.link, space: d.space}}
	}
	for i := range o.inputs {
		in := &o.inputs[i]
		*in = inputFacts{Input: in.Input, point: point{link: in.link, space: in.space}}
		in.doubtful = !in.link.beating && isAsserted(in.Input, 0) && in.Kind != "emergency_stop_button"
	}
	for i := range o.outputs {
		out := &o.outputs[i]
		out.point, out.kept, out.known, out.unmetSince = point{link: out.link, space: out.space}, false, false, 0
	}
	o.now, o.lastEvent, o.raisedAt = logic.View{}, 0, map[logic.AlarmRef]time.Duration{}
}

func (o *oracle) stepped(in logic.Inputs, effects logic.Effects) {
	o.tally.steps++
	if o.err != nil {
		return
	}
	o.in, o.effects, o.before, o.now = in, effects, o.now, o.ship.state.View()
	o.look()
	o.hear()
	o.judgeGas()
	o.followCrew()
	o.followTrips()
	o.check()
}

// look finds each point in the view, which lists them in the plant's order.
func (o *oracle) look() {
	detector, output := 0, 0
	for _, space := range o.now.Spaces {
		for i := range space.Detectors {
			d := &o.detectors[detector]
			d.wasInhibited, d.shown = d.shown != nil && d.inhibited(), &space.Detectors[i]
			detector++
		}
		for i := range space.Outputs {
			out := &o.outputs[output]
			out.wasStopped, out.shown = out.shown != nil && out.shown.Stop != nil, &space.Outputs[i]
			output++
		}
	}
}

// inhibited is taken from the view; checkBypasses holds that against the commands.
func (d *detectorFacts) inhibited() bool { return d.shown.Inhibit != nil }
