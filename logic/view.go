package logic

import "time"

// View is the plant as people see it. Its JSON is a public interface, in which
// lists are never null, and a value that is not known is null, never zero.
type View struct {
	Level    Level       `json:"level"`
	Sounding bool        `json:"sounding"` // an alarm is unacknowledged and not silenced
	Spaces   []SpaceView `json:"spaces"`
	Alarms   []Alarm     `json:"alarms"` // the most urgent first
	Links    []LinkView  `json:"links"`
	Test     *TestView   `json:"test"`
	// SilencedSeconds is the time until a silenced alarm sounds again.
	SilencedSeconds float64   `json:"silenced_s,omitempty"`
	Pair            *PairView `json:"pair,omitempty"`
}

// PairView is a pair of controllers, as one side sees it.
type PairView struct {
	Side Side `json:"side"`
	// PartnerHeard means that the other side's messages arrive, and PartnerFeeding that its watchdog moves in the PLC.
	PartnerHeard   bool   `json:"partner_heard"`
	PartnerFeeding bool   `json:"partner_feeding"`
	PartnerURL     string `json:"partner_url,omitempty"` // its panel, as last heard
}

// Alarm is one entry in the alarm list. It stays until it has both returned and been acknowledged.
type Alarm struct {
	ID           string    `json:"id"`         // the kind, a colon, and a tag, space or other name
	Occurrence   uint64    `json:"occurrence"` // rises each time that any alarm is raised
	Kind         AlarmKind `json:"kind"`
	Space        string    `json:"space"`
	Tag          string    `json:"tag"`
	Priority     Priority  `json:"priority"`
	Active       bool      `json:"active"`
	Acknowledged bool      `json:"acknowledged"`
	Silenced     bool      `json:"silenced"`
	Escalated    bool      `json:"escalated"`
	Since        time.Time `json:"since"`
	Text         string    `json:"text"`
	Action       string    `json:"action"`
	Clause       string    `json:"clause"`

	// The parts of Text, for a display that words the alarm itself.
	Detail    string   `json:"detail,omitempty"`
	Position  string   `json:"position,omitempty"`
	PPM       *float64 `json:"ppm,omitempty"` // the reading when it was raised
	OverRange bool     `json:"over_range,omitempty"`
	Injected  bool     `json:"injected,omitempty"` // by a test
	// OwnAction is the vessel file's guidance, if Action begins with that.
	OwnAction string `json:"own_action,omitempty"`
	// Advice is "relief_line" or "withheld" where Action is a relief line's or such a test's,
	// and "shut_openings" where it ends with that sentence.
	Advice string `json:"advice,omitempty"`
	// RemainingSeconds is the time until the trip that the alarm warns of.
	RemainingSeconds *float64 `json:"remaining_s,omitempty"`
	// Side names the other controller of a pair, for an alarm that only it has.
	Side Side `json:"side,omitempty"`
}

// Entry is what the display at a space's door says.
type Entry string

// The answers to "may I go in?".
const (
	EntryUnknown   Entry = "unknown"   // no detector there works
	EntryForbidden Entry = "forbidden" // a gas alarm is active, or the space is latched
	EntryNoAlarm   Entry = "no_alarm"
)

// SpaceView is one space.
type SpaceView struct {
	ID     string    `json:"id"`
	Name   string    `json:"name"`
	Kind   SpaceKind `json:"kind"`
	Serves string    `json:"serves,omitempty"`
	Level  Level     `json:"level"` // the higher of the live level and the latched one
	PPM    *float64  `json:"ppm"`   // the highest healthy reading
	// OverRange means that the true figure may be higher than PPM.
	OverRange bool  `json:"over_range"`
	Latched   bool  `json:"latched"`
	Blind     bool  `json:"blind"`
	Entry     Entry `json:"entry"`
	// ResetBlockedBy says why a reset of this latched space would be refused now.
	ResetBlockedBy []string       `json:"reset_blocked_by"`
	SetPoints      []SetPointView `json:"set_points"`
	Exposure       []Mean         `json:"exposure"`
	Startable      []Effect       `json:"startable"` // the manual starts that have an output here
	Detectors      []DetectorView `json:"detectors"`
	Inputs         []InputView    `json:"inputs"`
	Outputs        []OutputView   `json:"outputs"`
	// Starts gives the tags of the outputs that each manual start makes act.
	Starts map[Effect][]string `json:"starts,omitempty"`
	// Releases gives the tags of the outputs that a reset of this space would release.
	Releases []string `json:"releases,omitempty"`
}

// SetPointView is a level that applies to a space.
type SetPointView struct {
	Level Level   `json:"level"`
	PPM   float64 `json:"ppm"`
}

// Mean is a space's mean concentration over the measured part of a recent window.
type Mean struct {
	WindowSeconds   float64  `json:"window_s"`
	MeasuredSeconds float64  `json:"measured_s"`
	PPM             *float64 `json:"ppm"`
	LimitPPM        float64  `json:"limit_ppm"`
	AtLeast         bool     `json:"at_least,omitempty"` // a reading in the window was over-range
}

// DetectorView is one detector.
type DetectorView struct {
	Tag      string  `json:"tag"`
	Name     string  `json:"name,omitempty"`
	Position string  `json:"position,omitempty"`
	RangePPM float64 `json:"range_ppm"`
	// PPM is null during a fault. An inhibited detector still shows its reading.
	PPM            *float64   `json:"ppm"`
	OverRange      bool       `json:"over_range"`
	Fault          string     `json:"fault,omitempty"`
	Level          Level      `json:"level"`
	Injected       bool       `json:"injected,omitempty"` // PPM is a test's, not the detector's
	Inhibit        *Bypass    `json:"inhibit,omitempty"`
	CalibrationDue *time.Time `json:"calibration_due,omitempty"`
	Offline        bool       `json:"offline,omitempty"`
	Trend          string     `json:"trend,omitempty"` // "rising" or "falling"; empty while steady or unknown
}

// InputView is one input.
type InputView struct {
	Tag      string    `json:"tag"`
	Name     string    `json:"name"`
	Kind     InputKind `json:"kind"`
	Value    *float64  `json:"value"` // null during a fault
	Unit     string    `json:"unit,omitempty"`
	Low      *float64  `json:"low,omitempty"`
	High     *float64  `json:"high,omitempty"`
	Asserted bool      `json:"asserted"`
	Fault    string    `json:"fault,omitempty"`
}

// OutputState sums up an output for a display.
type OutputState string

// The states of an output.
const (
	StateUnknown   OutputState = "unknown" // not read back
	StateResting   OutputState = "resting"
	StateWaiting   OutputState = "waiting" // for its turn in a sequence
	StateDemanded  OutputState = "demanded"
	StateConfirmed OutputState = "confirmed"
	StateFailed    OutputState = "failed"
	StateStopped   OutputState = "stopped"
)

// OutputView is one output.
type OutputView struct {
	Tag       string      `json:"tag"`
	Name      string      `json:"name,omitempty"`
	Kind      OutputKind  `json:"kind"`
	State     OutputState `json:"state"`
	Demanded  bool        `json:"demanded"`
	Acting    *bool       `json:"acting"`   // as read back
	Feedback  *bool       `json:"feedback"` // null when it has none, or it is unreadable
	Held      bool        `json:"held,omitempty"`
	Stoppable bool        `json:"stoppable,omitempty"` // an engineer may stop it now
	Stop      *Bypass     `json:"stop,omitempty"`
	Cause     *Cause      `json:"cause,omitempty"`
	// RunSeconds is how long a deluge has been open in this trip.
	RunSeconds  float64 `json:"run_s,omitempty"`
	HasFeedback bool    `json:"has_feedback,omitempty"`
	Withheld    bool    `json:"withheld,omitempty"` // a test would make it act, and does not
}

// Cause says why an output is demanded.
type Cause struct {
	Text   string    `json:"text"`
	Space  string    `json:"space,omitempty"`
	Tag    string    `json:"tag,omitempty"`
	PPM    *float64  `json:"ppm,omitempty"`
	Actor  string    `json:"actor,omitempty"`
	Clause string    `json:"clause,omitempty"`
	Time   time.Time `json:"time"`

	eventID uint64
}

// Bypass is an inhibit or a stop.
type Bypass struct {
	Actor            string  `json:"actor"`
	Reason           string  `json:"reason"`
	RemainingSeconds float64 `json:"remaining_s"`
}

// LinkView is one link.
type LinkView struct {
	Name      string `json:"name"`
	Up        bool   `json:"up"`
	Fault     string `json:"fault,omitempty"`  // empty while it is first connecting
	Server    string `json:"server,omitempty"` // the name that the far end gives itself
	Simulated bool   `json:"simulated,omitempty"`
	// Unfed means that the link is up, and its watchdog has still to be toggled for the first time.
	Unfed bool `json:"-"`
}

// TestView is a surveyor's test of one detector, or of a PLC's watchdog.
type TestView struct {
	Tag              string  `json:"tag"`
	Space            string  `json:"space"`
	Actor            string  `json:"actor"`
	InjectedPPM      float64 `json:"injected_ppm"` // zero when test gas is applied instead
	RemainingSeconds float64 `json:"remaining_s"`
	Withholds        bool    `json:"withholds,omitempty"` // its water, stops and loss of power
	Watchdog         string  `json:"watchdog,omitempty"`  // the link whose watchdog it stops, in place of a detector
}
