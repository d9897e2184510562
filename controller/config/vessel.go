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

	Plant *logic.Plant
	// How the plant is wired: each slice runs parallel to the Plant's of that name.
	Links     []Link
	Detectors []Detector
	Inputs    []Point
	Outputs   []Output

	MQTT    MQTT
	Panel   Panel
	Bridge  Bridge
	Storage Storage
}

// Security is how an OPC UA link is protected.
type Security string

// The choices of security. A file must state one.
const (
	SecurityNone Security = "none"
	// SecurityBasic256Sha256 always signs and encrypts.
	SecurityBasic256Sha256 Security = "Basic256Sha256"
)

// Link is an OPC UA connection.
type Link struct {
	Name      string
	Endpoint  string
	Timeout   time.Duration
	Heartbeat string // a node id, or empty
	Watchdog  string // a node id, or empty

	Security Security
	// ServerFingerprint is the SHA-256 of the one server certificate to trust, in
	// lower-case hex without separators. While it is empty a secure link trusts none.
	ServerFingerprint string
	Login             Login
}

// Point is where a value lives.
type Point struct {
	Link int    // an index into Links
	Node string // a node id, with ns= or nsu=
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
}

// Output is how to drive an output.
type Output struct {
	Point
	Invert   bool   // write false to act
	Feedback string // a node id on the same link, or empty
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

	Listen string // the embedded broker's address
	Reader Login  // the embedded broker's read-only account; required off loopback
}

// Panel configures the HTTP server.
type Panel struct {
	TLS         KeyPair
	OpenViewing bool     // viewing needs no login, even off loopback
	Hosts       []string // host names by which browsers may reach it, besides addresses and localhost
}

// Bridge configures the IEC 61162 alert interface, which is off while all three addresses are empty.
type Bridge struct {
	TCPListen string
	UDPSend   string // where IEC 61162-450 datagrams go; may be a multicast group
	UDPListen string // where they arrive; may be a multicast group
	Source    string // two letters, which are also the talker, and four digits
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
