// Package wire turns Modbus requests, replies and values into bytes and back. It does no I/O.
//
// github.com/simonvetter/modbus keeps its own encoding private, and the RTU client and the
// server cannot use that library's transports: see those packages.
package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
)

// The tables, as a vessel file names them.
const (
	Coil     = "coil"
	Discrete = "discrete"
	Holding  = "holding"
	Input    = "input"
)

const (
	readCoils      = 1
	readDiscretes  = 2
	readHolding    = 3
	readInputs     = 4
	writeCoil      = 5
	writeRegister  = 6
	writeCoils     = 15
	writeRegisters = 16

	exceptionFlag = 0x80
	coilOn        = 0xff00
)

var (
	readFunctions = map[string]byte{Coil: readCoils, Discrete: readDiscretes, Holding: readHolding, Input: readInputs}
	tables        = map[byte]string{
		readCoils: Coil, readDiscretes: Discrete, readHolding: Holding, readInputs: Input,
		writeCoil: Coil, writeRegister: Holding, writeCoils: Coil, writeRegisters: Holding,
	}
	word = binary.BigEndian
)

// ErrGarbled stands for bytes that are not a frame, and for a reply that does not fit its request.
var ErrGarbled = errors.New("garbled")

// Exception is a device's refusal of a request.
type Exception uint8

// The exceptions that have a meaning here.
const (
	IllegalFunction Exception = 1
	IllegalAddress  Exception = 2
	IllegalValue    Exception = 3
	DeviceFailure   Exception = 4
	Acknowledge     Exception = 5
	DeviceBusy      Exception = 6
	MemoryError     Exception = 8
	NoGatewayPath   Exception = 10
	NoGatewayAnswer Exception = 11
)

var exceptionTexts = map[Exception]string{
	IllegalFunction: "it does not have this kind of register, or cannot write it",
	IllegalAddress:  "it has no such address",
	IllegalValue:    "it does not accept the value or the length",
	DeviceFailure:   "it has failed",
	Acknowledge:     "it is busy",
	DeviceBusy:      "it is busy",
	MemoryError:     "its memory has failed",
	NoGatewayPath:   "the gateway has no path to it",
	NoGatewayAnswer: "it does not answer the gateway",
}

func (e Exception) Error() string {
	if text, known := exceptionTexts[e]; known {
		return fmt.Sprintf("%s (exception %d)", text, uint8(e))
	}
	return fmt.Sprintf("exception %d", uint8(e))
}

// IsBits reports whether a table holds single bits.
func IsBits(table string) bool { return table == Coil || table == Discrete }

// MaxCount is the most addresses of a table that one read may ask for.
func MaxCount(table string) int {
	if IsBits(table) {
		return 2000
	}
	return 125
}

// Request reads or writes a run of addresses. A bit is held as 0 or 1.
type Request struct {
	Device  uint8
	Table   string
	Address uint16
	Count   int
	// Values are what a write sets, and nil for a read.
	Values []uint16
	// Multiple makes a write of one address use the function for many, which is all that some devices have.
	Multiple bool
}

func (r Request) function() byte {
	single := r.Count == 1 && !r.Multiple
	switch {
	case r.Values == nil:
		return readFunctions[r.Table]
	case r.Table == Coil && single:
		return writeCoil
	case r.Table == Coil:
		return writeCoils
	case single:
		return writeRegister
	}
	return writeRegisters
}

// PDU is the request without its framing.
func (r Request) PDU() []byte {
	pdu := word.AppendUint16([]byte{r.function()}, r.Address)
	switch pdu[0] {
	case writeCoil:
		return word.AppendUint16(pdu, min(r.Values[0], 1)*coilOn)
	case writeRegister:
		return word.AppendUint16(pdu, r.Values[0])
	case writeCoils, writeRegisters:
		return pack(word.AppendUint16(pdu, uint16(r.Count)), r.Table, r.Values)
	}
	return word.AppendUint16(pdu, uint16(r.Count))
}

// ParseRequest is the reverse of [Request.PDU]. Its error is the [Exception] to answer with.
func ParseRequest(device uint8, pdu []byte) (Request, error) {
	if len(pdu) == 0 || tables[pdu[0]] == "" {
		return Request{}, IllegalFunction
	}
	if len(pdu) < 5 {
		return Request{}, IllegalValue
	}
	r := Request{Device: device, Table: tables[pdu[0]], Address: word.Uint16(pdu[1:]), Count: int(word.Uint16(pdu[3:]))}
	valid := len(pdu) == 5
	switch argument := word.Uint16(pdu[3:]); pdu[0] {
	case writeCoil:
		r.Count, r.Values, valid = 1, []uint16{argument / coilOn}, valid && (argument == 0 || argument == coilOn)
	case writeRegister:
		r.Count, r.Values = 1, []uint16{argument}
	case writeCoils, writeRegisters:
		r.Multiple = true
		r.Values, valid = unpack(pdu[5:], r.Table, r.Count)
	}
	switch {
	case !valid || r.Count < 1 || r.Count > MaxCount(r.Table):
		return Request{}, IllegalValue
	case int(r.Address)+r.Count > 1<<16:
		return Request{}, IllegalAddress
	}
	return r, nil
}

// Reply is the PDU that grants the request. The values are those that a read found.
func (r Request) Reply(values []uint16) []byte {
	if r.Values != nil {
		return r.PDU()[:5]
	}
	return pack([]byte{r.function()}, r.Table, values)
}

// Refusal is the PDU that refuses a request with that function code.
func Refusal(function byte, e Exception) []byte { return []byte{function | exceptionFlag, byte(e)} }

// ParseReply returns the values that a read found. Its error is an [Exception] or [ErrGarbled].
func (r Request) ParseReply(pdu []byte) ([]uint16, error) {
	switch {
	case len(pdu) == 2 && pdu[0] == r.function()|exceptionFlag:
		return nil, Exception(pdu[1])
	case r.Values != nil:
		if bytes.Equal(pdu, r.Reply(nil)) {
			return nil, nil
		}
	case len(pdu) > 0 && pdu[0] == r.function():
		if values, ok := unpack(pdu[1:], r.Table, r.Count); ok {
			return values, nil
		}
	}
	return nil, ErrGarbled
}

func packedSize(table string, count int) int {
	if IsBits(table) {
		return (count + 7) / 8
	}
	return 2 * count
}

// pack appends a count of bytes, and then the values.
func pack(to []byte, table string, values []uint16) []byte {
	data := make([]byte, packedSize(table, len(values)))
	for i, v := range values {
		if IsBits(table) {
			data[i/8] |= byte(min(v, 1)) << (i % 8)
		} else {
			word.PutUint16(data[2*i:], v)
		}
	}
	return append(append(to, byte(len(data))), data...)
}

// unpack is the reverse of pack. The data must hold exactly count values.
func unpack(data []byte, table string, count int) ([]uint16, bool) {
	if size := packedSize(table, count); len(data) != 1+size || int(data[0]) != size {
		return nil, false
	}
	values := make([]uint16, count)
	for i := range values {
		if IsBits(table) {
			values[i] = uint16(data[1+i/8] >> (i % 8) & 1)
		} else {
			values[i] = word.Uint16(data[1+2*i:])
		}
	}
	return values, true
}
