package logic

import (
	"math"
	"slices"
	"time"

	"nh3guard/logic/internal/series"
)

// State is everything that the logic knows. One goroutine owns it.
type State struct {
	plant *Plant
	now   time.Duration
	wall  time.Time
	// stamp is now, but greater in every step than in the last, so that it orders what happens at one instant.
	stamp time.Duration
	pair  *pair // nil for a single controller

	links     []*link
	spaces    []*space
	detectors []*detector
	inputs    []*input
	outputs   []*output

	spaceByID     map[string]*space
	detectorByTag map[string]*detector
	outputByTag   map[string]*output

	faults     []*alarm // the controller's own, made when first reported
	call       alarm    // to the engineers, from a panel
	listed     []*alarm // in no particular order
	listedByID map[string]*alarm
	// occurrences counts raisings. Those up to seenOccurrences came before
	// this step, so somebody pressing a button could have seen them.
	occurrences, seenOccurrences uint64

	test      *test
	unsettled bool     // some detector or input is still waiting for its first reading
	pressed   []*input // buttons whose rising edge came in this step

	lastEventID    uint64
	events         []Event
	outcomes       []Outcome
	demands        []Demand
	demandsChanged bool
	unfed          []bool
	acceptNodes    bool
	resuming       bool // this is the first step, whose demands are those from before a restart
}

type space struct {
	*Space
	served    *space   // the space that trips with this corridor or store
	feeders   []*space // the reverse: its corridors and stores
	detectors []*detector
	inputs    []*input
	outputs   []*output
	drives    []*output // those that its latches can start, its own or not
	echoes    []*output // other spaces' sounders and beacons that name it in also_from
	canStart  [triggerCount]bool

	clauses   *Clauses
	setPoints [levelCount]float64
	top       Level    // the highest level that applies
	measured  levelSet // a detector meant for that level, with the range for it, is working
	answered  levelSet // the same, counting those behind a dead heartbeat

	sighted bool   // some detector is healthy
	blind   bool   // none is, and none is still to be read
	cutOff  bool   // it is blind, and a lost link has a part in that
	live    Level  // the highest active gas alarm's level
	gas     *Cause // that alarm

	latches  [triggerCount]*latch
	started  [triggerCount]alarm // for the manual triggers
	unseeing alarm

	leave, warn   *Cause // why its sounders mean "leave", and why its beacons are lit
	calling       *Cause // an alarm that sounds here until it is acknowledged
	fault         *Cause // an active fault alarm of its own
	lampTest      *Cause
	lampTestUntil time.Duration

	exposure series.Exposure
	resets
}

type detector struct {
	*Detector
	point
	space    *space
	serves   levelSet
	measures levelSet // it serves that level, and its range reaches the set point
	watches  bool     // it samples the room, so it can vouch for it

	ppm          float64 // its reading, or what is injected; zero if neither may raise a level
	own, reached Level   // what its own reading reaches, and what ppm does
	waits        [levelCount]wait
	peakPPM      float64
	trend        series.Trend
	inhibit      *bypass
	edition      edition // of the inhibit

	gas                 [levelCount]alarm
	unconfirmed, rising alarm
	fault, offline      alarm
	inhibited, ending   alarm
	calibration         calibration
}

type input struct {
	*Input
	point
	space  *space
	traits InputTraits
	start  *manualStart // nil unless it is a start button
	target *space       // where that acts

	abnormal bool  // when it was last read
	rising   timer // runs while it is
	asserted bool  // it has been so for its delay
	armed    bool  // it has been seen at rest, so the next assertion is an edge
	known    bool  // it has been read since the start
	// needsBeat is true of a button that a stopped PLC's zeros would press. An emergency stop never waits.
	needsBeat bool
	unproven  unproven

	alarm, fault alarm
}

type output struct {
	*Output
	index    int
	space    *space
	sources  []source
	alsoFrom []*space  // only of a sounder or beacon; other outputs have sources instead
	duty     *output   // the pump that this one stands by for
	standbys []*output // the reverse

	readBack, feedback point
	refused            string
	stuck              bool // its feedback was on while nothing asked for it, and has not been off since

	demand Demand
	cause  *Cause // why it is wanted, stopped or not; nil when it is not
	// called keeps it wanted whatever its sources say, for as long as its trip lasts:
	// a standby that has been started, or a step that was acting before its turn.
	called  *Cause
	waiting bool // it is latched, and its turn has not come
	stop    *bypass
	edition edition // of the stop
	ranFor  time.Duration

	withheld bool    // a test's stimulus would make it act
	rewired  *wiring // what it was before the vessel file changed it during a trip

	seen bool // it has been read back since its link came up
	owed bool // the controller made it act, and has not seen it rest since
	// found runs while it acts against its demand.
	found timer
	// The last events to make it act and to let it rest.
	demandedBy, releasedBy uint64

	agreement
	partnered
	failed, held, stopped, overrun alarm
}

// New returns the state of a plant about which nothing is known yet.
func New(plant *Plant) *State {
	s := &State{
		plant:         plant,
		listedByID:    map[string]*alarm{},
		spaceByID:     map[string]*space{},
		detectorByTag: map[string]*detector{},
		outputByTag:   map[string]*output{},
		demands:       make([]Demand, len(plant.Outputs)),
		unfed:         make([]bool, len(plant.Links)),
		call:          alarm{kind: engineersCall, about: &subject{key: "panel"}},
		resuming:      true,
	}
	links := map[string]*link{}
	for i := range plant.Links {
		l := newLink(&plant.Links[i])
		s.links, links[l.Name] = append(s.links, l), l
	}
	for i := range plant.Spaces {
		s.addSpace(&plant.Spaces[i])
	}
	for _, sp := range s.spaces {
		if sp.Kind == Corridor || sp.Kind == Storage {
			sp.served = s.spaceByID[sp.Serves]
			sp.served.feeders = append(sp.served.feeders, sp)
		}
	}
	for i, o := range plant.Outputs {
		s.addOutput(&plant.Outputs[i], links[o.Link])
	}
	for _, o := range s.outputs {
		s.wire(o)
	}
	for i, d := range plant.Detectors {
		s.addDetector(&plant.Detectors[i], links[d.Link])
	}
	for i, in := range plant.Inputs {
		s.addInput(&plant.Inputs[i], links[in.Link])
	}
	for _, l := range s.links {
		for _, p := range l.points {
			p.judge(0)
		}
	}
	return s
}

func (s *State) addSpace(config *Space) {
	sp := &space{Space: config, clauses: s.plant.clauses(config)}
	sp.setPoints, sp.top = s.plant.setPoints(config, sp.clauses), config.topLevel(false)
	sp.unseeing = alarm{kind: Blind, about: &subject{key: sp.ID, space: sp}}
	for _, start := range manualStarts {
		sp.started[start.trigger] = alarm{kind: start.alarm, about: &subject{key: sp.ID, space: sp}}
	}
	s.spaces, s.spaceByID[sp.ID] = append(s.spaces, sp), sp
}

func (s *State) addDetector(config *Detector, l *link) {
	sp := s.spaceByID[config.Space]
	d := &detector{Detector: config, point: point{link: l}, space: sp, peakPPM: math.NaN()}
	// A duct carries the room's air only while its fan runs, and thins it.
	d.watches = !d.ExhaustDuct || !slices.ContainsFunc(s.plant.Detectors, func(other Detector) bool {
		return other.Space == d.Space && !other.ExhaustDuct
	})
	about := sp.subject(d.Tag, d.Name)
	about.detector = d
	for level := LevelAlarm; level < levelCount; level++ {
		if d.Serves(level) {
			d.serves.add(level)
		}
		if d.Serves(level) && !d.ExhaustDuct && d.RangePPM >= sp.setPoints[level] {
			d.measures.add(level)
		}
		d.gas[level] = alarm{kind: gasAlarmKinds[level], about: about}
	}
	d.fault = alarm{kind: DetectorFault, about: about}
	d.offline = alarm{kind: DetectorOffline, about: about}
	d.unconfirmed = alarm{kind: GasUnconfirmed, about: about}
	d.rising = alarm{kind: GasRising, about: about}
	d.inhibited = alarm{kind: Inhibited, about: about}
	d.ending = alarm{kind: InhibitEnding, about: about}
	d.calibration.due = alarm{kind: CalibrationDue, about: about}
	d.noteCalibration(time.Time{})
	l.points, l.polled = append(l.points, &d.point), true
	sp.detectors = append(sp.detectors, d)
	s.detectors, s.detectorByTag[d.Tag] = append(s.detectors, d), d
}

func (s *State) addInput(config *Input, l *link) {
	sp := s.spaceByID[config.Space]
	in := &input{Input: config, point: point{link: l}, space: sp, target: sp, traits: config.Kind.Traits()}
	in.start = manualStartOf(in.traits.Effect)
	// Buttons hang outside the room that they protect, often in its corridor.
	if in.start != nil && sp.served != nil && !sp.canStart[in.start.trigger] {
		in.target = sp.served
	}
	isButton := in.traits.Role == Starts || in.traits.Role == Operates
	in.needsBeat = l.Heartbeat && isButton && in.traits.Effect != StartEmergencyStop && in.Asserted(0)
	about := sp.subject(in.Tag, in.Name)
	in.alarm = alarm{kind: AlarmKind(in.Kind), about: about}
	in.fault = alarm{kind: DetectorFault, about: about}
	l.points, l.polled = append(l.points, &in.point), true
	sp.inputs = append(sp.inputs, in)
	s.inputs = append(s.inputs, in)
}

func (s *State) addOutput(config *Output, l *link) {
	sp := s.spaceByID[config.Space]
	o := &output{Output: config, index: len(s.outputs), space: sp, readBack: point{link: l}, feedback: point{link: l}}
	o.partner.link = l
	if o.Kind == PowerIsolation {
		sp.top = sp.topLevel(true)
	}
	about := sp.subject(o.Tag, o.Name)
	o.failed = alarm{kind: OutputFailed, about: about}
	o.held = alarm{kind: OutputHeld, about: about}
	o.stopped = alarm{kind: OutputStopped, about: about}
	o.overrun = alarm{kind: DelugeTime, about: about}
	l.points = append(l.points, &o.readBack, &o.feedback, &o.partner)
	l.outputs = append(l.outputs, o)
	sp.outputs = append(sp.outputs, o)
	s.outputs, s.outputByTag[o.Tag] = append(s.outputs, o), o
}

func (sp *space) subject(tag, name string) *subject {
	return &subject{key: tag, tag: tag, name: name, space: sp}
}
