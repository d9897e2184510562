package logic

// Quality says how far a reading can be believed.
type Quality uint8

// The qualities. The zero value claims nothing.
const (
	Unread    Quality = iota // not read since the link came up
	Bad                      // a fault; the value means nothing
	Uncertain                // a fault, but the value may still raise a level
	Good
)

// Reading is one value from the plant: ppm for a detector, 0 or 1 for a contact.
// A detector at or over its range is over-range, which is gas and not a fault.
type Reading struct {
	Value   float64
	Quality Quality
	Fault   string // for the crew, such as "loop current under 3.8 mA"; empty when Good
	// Offline marks a Bad reading from a detector that says it is inhibited, warming up or being calibrated.
	Offline bool
}

// Sample is a reading of the detector or input at Index in the [Plant].
type Sample struct {
	Index int
	Reading
}

// ReadBack is what the PLC says about the output at Index in the [Plant].
type ReadBack struct {
	Index    int
	Acting   Reading // 1 when the node holds the acting value, after any inversion
	Feedback Reading // 1 when the effect is achieved
	Refused  string  // why the latest write failed; empty once one succeeds or none is needed
	Partner  Reading // in a pair, 1 when the other side's variable holds the acting value
}

// Report is one batch of news from one link. It need not cover all the link's points.
type Report struct {
	Link int
	Lost string // why its session has ended, or cannot begin; when set, nothing else is
	// Partial marks a batch of a poll that more batches follow. A link is lost without whole polls.
	Partial   bool
	Detectors []Sample
	Inputs    []Sample
	Outputs   []ReadBack
	Heartbeat *Reading
	Watchdog  *Reading // Good when the latest toggle was written, else Bad
	// PartnerWatchdog is the value of the other side's watchdog, in a pair.
	PartnerWatchdog *Reading
	Server          *Server // once a session, where the protocol tells
}

// Server is what the far end of a link says about itself.
type Server struct {
	Name      string
	Simulated bool // it is the product's own simulated plant
}

// Demand is what an output must do.
type Demand uint8

// The demands. The zero value releases nothing.
const (
	Leave Demand = iota // write nothing: the output has not been read back
	Rest
	Act
)
