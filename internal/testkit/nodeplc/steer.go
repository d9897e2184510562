package nodeplc

import (
	"slices"
	"strings"
	"time"
)

// Set gives a point a raw value, as the PLC would hold it: mA for a current loop, 0 or 1 for a contact.
func (p *PLC) Set(tag string, value float64) error {
	return p.do(command{Do: "set", Tag: tag, Value: value}, nil)
}

// Acting returns the sorted tags of the outputs that hold their acting value.
func (p *PLC) Acting() ([]string, error) {
	var tags []string
	err := p.do(command{Do: "acting"}, &tags)
	slices.Sort(tags)
	return slices.DeleteFunc(tags, func(tag string) bool { return strings.HasPrefix(tag, WatchdogTag) }), err
}

// Trust lets in the client that has this DER certificate.
func (p *PLC) Trust(certificate []byte) error {
	return p.do(command{Do: "trust", Bytes: certificate}, nil)
}

// Proof is one of the things by which a secure server shows who it is.
type Proof string

// The proofs.
const (
	ChannelCertificate Proof = "channel certificate"
	SessionCertificate Proof = "session certificate"
	SessionSignature   Proof = "signature"
)

// Spoil makes one proof wrong in later connections. An empty one spoils none.
func (p *PLC) Spoil(proof Proof) error { return p.do(command{Do: "spoil", Tag: string(proof)}, nil) }

// Drop breaks every connection. Their sessions stay until they are closed or time out.
func (p *PLC) Drop() error { return p.do(command{Do: "drop"}, nil) }

// Expire ends every session, as its timeout would, and leaves the connections open.
func (p *PLC) Expire() error { return p.do(command{Do: "expire"}, nil) }

// Stall freezes the server with its sockets open, and returns when it runs again.
func (p *PLC) Stall(wait time.Duration) error {
	return p.do(command{Do: "stall", Value: float64(wait.Milliseconds())}, nil)
}

// Counts is what the server has seen since it started.
type Counts struct {
	Connections, SessionsMade int
	Sessions                  int // open now
	Activations, Renewals     int
	WriteRequests             int
	LargestRead, LargestWrite int // nodes in one request
}

// Counts returns the counts so far.
func (p *PLC) Counts() (counts Counts, err error) {
	err = p.do(command{Do: "counts"}, &counts)
	return counts, err
}

// Record is what happened when, on the server's own monotonic clock.
type Record struct {
	Polls    []time.Duration // each read of the point named by [PLC.TimePolls]
	Servings []Serving
	Writes   []Write
}

// Serving is the first read of a value given by [PLC.Set].
type Serving struct {
	Tag   string
	Value float64
	At    time.Duration
}

// Write is the arrival of a write, whether or not it changed anything.
type Write struct {
	Tag     string // or [WatchdogTag]
	Acting  bool
	At      time.Duration
	Request int // the same for writes that came together
}

// TimePolls chooses the point whose reads are recorded.
func (p *PLC) TimePolls(tag string) error { return p.do(command{Do: "time", Tag: tag}, nil) }

// Take returns the record since it was last taken.
func (p *PLC) Take() (record Record, err error) {
	err = p.do(command{Do: "take"}, &record)
	return record, err
}
