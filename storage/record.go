package storage

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"math"
	"strings"
	"time"

	"nh3guard/logic"
)

// The kinds of event that the log adds about itself.
const (
	eventsDropped  logic.EventKind = "events_dropped"
	eventsExpired  logic.EventKind = "events_expired"
	StorageDamaged logic.EventKind = "storage_damaged"
)

// Record is an event in the log. Its JSON is the public form of an event.
type Record struct {
	Seq uint64 `json:"seq"`
	logic.Event
	Cause uint64 `json:"cause,omitempty"` // the Seq of the event that led to this one
	Hash  string `json:"hash,omitempty"`
}

// Head names a point in the hash chain. The zero Head comes before the first event.
type Head struct {
	Seq  uint64 `json:"seq"`
	Hash string `json:"hash"`
}

// Longer fields are cut, so that no event is too big for a page or a broker.
const (
	maxTextBytes  = 4096
	maxFieldBytes = 256
)

// A stored line is the record's JSON, with the hash as its last member.
const (
	hashOpening = `,"hash":"`
	hashClosing = `"}`
	hashLength  = len(hashOpening) + 2*sha256.Size + len(hashClosing)
)

// link makes the line that follows previous in the chain.
func link(previous Head, event logic.Event, cause uint64) (line []byte, next Head, err error) {
	line, err = json.Marshal(Record{Seq: previous.Seq + 1, Event: event, Cause: cause})
	if err != nil {
		return nil, previous, err
	}
	body := line[:len(line)-1]
	next = Head{Seq: previous.Seq + 1, Hash: chainHash(previous.Hash, body)}
	return append(body, hashOpening+next.Hash+hashClosing...), next, nil
}

// follows returns the hash of a stored line, if that is intact and follows previous.
func follows(previous Head, line []byte) (hash string, ok bool) {
	if len(line) < hashLength {
		return "", false
	}
	body, tail := line[:len(line)-hashLength], line[len(line)-hashLength:]
	hash = chainHash(previous.Hash, body)
	return hash, string(tail) == hashOpening+hash+hashClosing
}

func chainHash(previous string, body []byte) string {
	sum := sha256.New()
	sum.Write([]byte(previous))
	sum.Write(body)
	return hex.EncodeToString(sum.Sum(nil))
}

// storable returns the event in a form that JSON can always hold, since one
// that could not be encoded would block all those behind it.
func storable(e logic.Event) logic.Event {
	e.Time = e.Time.UTC()
	if year := e.Time.Year(); year < 0 || year > 9999 {
		e.Time = time.Time{}
	}
	if e.PPM != nil && (math.IsNaN(*e.PPM) || math.IsInf(*e.PPM, 0)) {
		e.PPM = nil
	}
	for _, field := range []*string{(*string)(&e.Kind), &e.Alarm, &e.Space, &e.Tag, &e.Actor, &e.Clause} {
		*field = clip(*field, maxFieldBytes)
	}
	e.Text, e.Data = clip(e.Text, maxTextBytes), clip(e.Data, maxTextBytes)
	return e
}

func clip(text string, limit int) string {
	if len(text) > limit {
		return strings.ToValidUTF8(text[:limit], "") + "…"
	}
	return strings.ToValidUTF8(text, "\uFFFD")
}

// numbers encodes keys and values so that bytes sort as the numbers do.
func numbers(values ...uint64) []byte {
	encoded := make([]byte, 0, 8*len(values))
	for _, value := range values {
		encoded = binary.BigEndian.AppendUint64(encoded, value)
	}
	return encoded
}

// number returns one of the values given to [numbers]. It panics on bytes that
// are too short, which inside a transaction is reported as damage.
func number(encoded []byte, index int) uint64 {
	return binary.BigEndian.Uint64(encoded[8*index : len(encoded) : len(encoded)])
}
