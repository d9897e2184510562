package logic

import "time"

// Plant describes a vessel's ammonia installation and never changes while it runs.
// Reports and demands name a link or a point by its index in these slices.
// Tags are unique across detectors, inputs and outputs, and every reference resolves.
type Plant struct {
	Rules     RuleSet
	Timing    Timing
	LengthM   float64 // zero when not stated
	Links     []Link
	Spaces    []Space
	Detectors []Detector
	Inputs    []Input
	Outputs   []Output
	Guidance  map[AlarmKind]string // the vessel's own words, in place of the built-in ones
	Pair      bool                 // two controllers protect it
	// Doubts names, a phrase each, the nodes that may not mean what the vessel file takes them to mean.
	Doubts []string
}

// Timing holds the alarm timers.
type Timing struct {
	ClearAfter    time.Duration // how long a condition must be gone before its alarm returns
	SilenceFor    time.Duration
	EscalateAfter time.Duration // an alarm unacknowledged for this long calls the engineers
}

// Link is one connection to a PLC.
type Link struct {
	Name      string
	Timeout   time.Duration // three of these without a reading or a heartbeat is a loss
	Heartbeat bool          // whether the PLC serves one
	Watchdog  bool          // whether the controller feeds one
	Poll      time.Duration // how often it is read
	Unrated   bool          // its values carry no quality of their own
	// Bus means that its devices answer in turn, so a sound poll can take many timeouts.
	Bus bool
}

// SpaceKind selects a space's row of the cause-and-effect table.
type SpaceKind string

// The kinds of space.
const (
	Machinery      SpaceKind = "machinery"
	EngineRoom     SpaceKind = "engine_room"
	Refrigerated   SpaceKind = "refrigerated"
	Corridor       SpaceKind = "corridor"
	Storage        SpaceKind = "storage"
	ReliefLine     SpaceKind = "relief_line"
	ControlStation SpaceKind = "control_station"
)

// SpaceKinds lists every kind of space.
func SpaceKinds() []SpaceKind {
	return []SpaceKind{Machinery, EngineRoom, Refrigerated, Corridor, Storage, ReliefLine, ControlStation}
}

// Space is a room, a relief line or a control station.
type Space struct {
	ID   string
	Name string
	Kind SpaceKind
	// Serves is the machinery, engine-room or refrigerated space that a corridor,
	// store or relief line belongs to.
	Serves string
	// The vessel's own set points; zero means the rule set's. See [Plant.SetPoint].
	AlarmPPM, ShutdownPPM, DeEnergisePPM float64
	ShutdownWhenBlind                    bool
	Guidance                             map[AlarmKind]string // overrides the plant's
	Design                               Design
	// ConfirmWithin is the longest that one detector's trip waits for a second detector; zero is no wait.
	ConfirmWithin time.Duration
	ClassApproval string  // names the society's agreement to that wait
	RisePPMPerMin float64 // a sustained rise at this rate raises a warning; zero is none
}

// Design holds the figures that the design checks use. Nil means not stated.
type Design struct {
	FloorAreaM2     *float64
	VolumeM3        *float64
	LargestChargeKg *float64
	BranchChargeKg  *float64
	ReleaseSources  []string

	NormalM3PerHour     *float64
	EvacuationM3PerHour *float64
	OutletDistanceM     *float64
	OutletHeightM       *float64
	HoodVolumeM3        *float64
	HoodM3PerHour       *float64

	DelugeLitresPerMin   *float64
	DelugeTankLitres     *float64
	DrainageLitresPerMin *float64
}

// Detector is one gas detector.
type Detector struct {
	Tag         string
	Name        string
	Space       string
	Link        string
	RangePPM    float64
	Levels      []Level // the levels that it is limited to; empty means all
	ExhaustDuct bool
	Position    string
	Above       string // the source of release that it watches
	// Counts means that it is read as an input card's counts, and Status that it has status rules.
	Counts, Status bool
	FaultAboveMA   float64 // zero unless it is a current loop

	Calibrated          time.Time
	CalibrationInterval time.Duration // zero means no reminder
}

// Input is a contact, a push button or an analogue plant signal.
type Input struct {
	Tag       string
	Name      string
	Space     string
	Link      string
	Kind      InputKind
	Low, High *float64 // limits, reached at or beyond them; with neither, it is a contact
	Unit      string
	Delay     time.Duration
	Invert    bool
}

// OutputKind says what an output does, and so when it acts.
type OutputKind string

// The kinds of output.
const (
	Sounder        OutputKind = "sounder"
	Beacon         OutputKind = "beacon"
	EngineersAlarm OutputKind = "engineers_alarm"
	WaterScreen    OutputKind = "water_screen"
	Deluge         OutputKind = "deluge"
	DelugePump     OutputKind = "deluge_pump"
	GasEvacuation  OutputKind = "gas_evacuation"
	IsolationValve OutputKind = "isolation_valve"
	ShutdownStep   OutputKind = "shutdown"
	PowerIsolation OutputKind = "power_isolation"
	CommonFault    OutputKind = "common_fault"
	CommonAlarm    OutputKind = "common_alarm"
)

// OutputKinds lists every kind of output.
func OutputKinds() []OutputKind {
	return []OutputKind{Sounder, Beacon, EngineersAlarm, WaterScreen, Deluge, DelugePump,
		GasEvacuation, IsolationValve, ShutdownStep, PowerIsolation, CommonFault, CommonAlarm}
}

// Annunciates reports whether the output only tells people, and so is never latched or held.
func (k OutputKind) Annunciates() bool {
	return k == Sounder || k == Beacon || k == EngineersAlarm || k == CommonFault || k == CommonAlarm
}

func (k OutputKind) isWater() bool { return k == WaterScreen || k == Deluge || k == DelugePump }

// isolates reports whether the output takes ammonia or power away.
// Nobody may stop one, and after a reset it waits for the PLC's own start command.
func (k OutputKind) isolates() bool {
	return k == IsolationValve || k == ShutdownStep || k == PowerIsolation
}

// Output is something that the controller can make act.
type Output struct {
	Tag        string
	Name       string
	Space      string
	Link       string
	Kind       OutputKind
	Line       string        // "supply" or "return", for an isolation valve
	After      time.Duration // its wait from the trip
	AlsoFrom   []string      // other spaces whose shutdown makes it act
	Feedback   bool          // whether the PLC reports that the effect is achieved
	Within     time.Duration // the time allowed for that
	StandbyFor string        // the duty pump that it replaces
	// Node names its variable, and Invert says that false makes it act. The logic
	// uses them only to notice that a vessel file has changed them during a trip.
	Node   string
	Invert bool
}

// Space returns the space with that id, or nil.
func (p *Plant) Space(id string) *Space {
	for i := range p.Spaces {
		if p.Spaces[i].ID == id {
			return &p.Spaces[i]
		}
	}
	return nil
}
