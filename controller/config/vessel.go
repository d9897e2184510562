// Package config reads and validates the vessel file.
package config

import (
	"time"

	"nh3guard/logic"
)

// Vessel is a valid vessel file, with every default filled in.
type Vessel struct {
	ID   string // safe in an MQTT topic, a URL and a file name, as are space ids
	Name string
	Hash string // SHA-256 of the file's bytes, in hex
	Poll time.Duration
	// Source is the file's bytes, and Warnings what it may not mean as it was written.
	Source   []byte
	Warnings []Problem

	Particulars Particulars

	Plant *logic.Plant
	// How the plant is wired: each slice runs parallel to the Plant's of that name.
	Links     []Link
	Detectors []Detector
	Inputs    []Point
	Outputs   []Output
	// Statuses holds the status rules of the detectors that have any, by tag.
	Statuses map[string][]Status

	MQTT    MQTT
	Panel   Panel
	Bridge  Bridge
	Storage Storage
	Modbus  ModbusServer
	Pair    Pair
	GasTest GasTest
	Plan    DeckPlan
}

// Particulars identify the vessel and the file's revision in reports. Any may be empty.
type Particulars struct {
	IMO, ClassNumber, Flag, Owner, Yard string
	Revision                            string
	Date                                time.Time
}

// Security is how an OPC UA link is protected.
type Security string

// The choices of security. A file must state one.
const (
	SecurityNone Security = "none"
	// The others always sign and encrypt.
	SecurityBasic256Sha256      Security = "Basic256Sha256"
	SecurityAes128Sha256RsaOaep Security = "Aes128_Sha256_RsaOaep"
	SecurityAes256Sha256RsaPss  Security = "Aes256_Sha256_RsaPss"
)

// Protocol is what a link speaks.
type Protocol uint8

// The protocols.
const (
	OPCUA        Protocol = iota
	ModbusTCP             // modbus://
	ModbusRTU             // modbus+rtu://, RTU frames through a gateway
	ModbusSerial          // modbus+serial://
)

// Serial holds a serial line's settings.
type Serial struct {
	Baud     int
	Parity   string // "none", "even" or "odd"
	StopBits int
}

// Link is a connection to a PLC or a bus.
type Link struct {
	Name      string
	Endpoint  string
	Timeout   time.Duration
	Heartbeat string // a node, or empty
	Watchdog  string // a node, or empty
	WatchdogB string // the other side's, in a pair
	Protocol  Protocol
	Poll      time.Duration // its own, or zero for the vessel's
	Serial    Serial

	Security Security
	// ServerFingerprint is the SHA-256 of the one server certificate to trust, in
	// lower-case hex without separators. While it is empty a secure link trusts none.
	ServerFingerprint string
	Login             Login
}

// Point is where a value lives.
type Point struct {
	Link int    // an index into Links
	Node string // see [ParseNode]
}

// Signal is the unit in which a detector's node gives its value.
type Signal string

// The signals.
const (
	SignalPPM     Signal = "ppm"
	SignalCurrent Signal = "4-20mA"
)

// Detector is how to read a gas detector.
type Detector struct {
	Point
	Signal Signal
	// RawRange, when set, holds the counts that mean zero and full scale
	// (4 and 20 mA, with SignalCurrent).
	RawRange *[2]float64
	// A loop current outside these is a fault.
	FaultBelowMA, FaultAboveMA float64
	Model                      string // the built-in table that filled in its node and status, if any
	Make, SerialNumber         string // for reports
}

// Meaning is what a detector's status says about its reading.
type Meaning string

// The meanings.
const (
	MeansFault     Meaning = "fault"
	MeansUncertain Meaning = "uncertain"
	MeansOffline   Meaning = "offline"
	MeansOverRange Meaning = "over_range"
)

// Status is one thing that a detector, or its input card, can say about itself.
// It holds for any of Values, for anything but Unless, or with neither for anything but 0.
type Status struct {
	Node           string // on the detector's link; empty for the detector's own raw value
	Values, Unless []float64
	Means          Meaning
	Why            string // a model's words for the crew; may be empty
}

// Output is how to drive an output.
type Output struct {
	Point
	Invert   bool   // write false to act
	Feedback string // a node on the same link, or empty
	NodeB    string // the other side's variable, in a pair
}

// EmbeddedBroker is the value of [MQTT.Broker] that runs a broker in the controller's process.
const EmbeddedBroker = "embedded"

// MQTT says where to publish.
type MQTT struct {
	Broker string // EmbeddedBroker, or a tcp://, mqtt://, ssl://, tls:// or mqtts:// URL
	Login  Login  // the controller's, at an external broker
	CAFile string // trusted for an external broker, in place of the system's roots
	// TLS is the controller's client certificate, or the embedded broker's own.
	TLS KeyPair

	Listen  string        // the embedded broker's address
	Compact time.Duration // above zero, how often a compact state is sent for a metered link
	Reader  Login         // the embedded broker's read-only account; required off loopback
}

// Panel configures the HTTP server.
type Panel struct {
	TLS         KeyPair
	OpenViewing bool     // viewing needs no login, even off loopback
	Hosts       []string // host names by which browsers may reach it, besides addresses and localhost
	// Languages are the displays' default and, if there are two, the second that a door shows.
	Languages   []string
	MessagesDir string // the owner's message files, which correct or add to the built-in ones
}

// Bridge configures the IEC 61162 alert interface, which is off while all three addresses are empty.
type Bridge struct {
	TCPListen string
	UDPSend   string // where IEC 61162-450 datagrams go; may be a multicast group
	UDPListen string // where they arrive; may be a multicast group
	Source    string // two letters, which are also the talker, and four digits
}

// ModbusServer serves the state to the ship's alarm system. It is off while Listen is empty.
type ModbusServer struct {
	Listen string
}

// GasTest holds the limits within which a detector passes a gas test.
type GasTest struct {
	TolerancePercent float64       // of the test gas
	ZeroPPM          float64       // the most that it may read in clean air; zero for the product's own limit
	T90              time.Duration // the longest that it may take to reach 90 %
	Interval         time.Duration // from one passed test to the next
}

// Storage bounds the data folder.
type Storage struct {
	KeepEvents      time.Duration
	MaxLogBytes     int64
	MaxHistoryBytes int64
}

// KeyPair names the PEM files of a certificate and its key: both, or neither.
type KeyPair struct {
	CertFile, KeyFile string
}
