package opcua

import (
	"fmt"
	"strings"

	"github.com/gopcua/opcua/ua"
)

// Status is an OPC UA status code. As an error, it is a server's refusal of a whole request.
type Status uint32

// This package's own statuses, from the top of the Bad range, which the standard does not use.
const (
	tooSlow     Status = 0x8FFD0000
	noNamespace Status = 0x8FFE0000
	noResult    Status = 0x8FFF0000
)

// Good reports whether the severity is Good, whatever the sub-code.
func (s Status) Good() bool { return s>>30 == 0 }

// Bad reports whether the severity is Bad. A status that is neither Good nor Bad is Uncertain.
func (s Status) Bad() bool { return s>>31 == 1 }

// code drops the flags, such as those that say a value is at its limit.
func (s Status) code() ua.StatusCode { return ua.StatusCode(s &^ 0xFFFF) }

// Error returns the status's name.
func (s Status) Error() string {
	switch s {
	case tooSlow:
		return "TooSlow"
	case noNamespace:
		return "NoNamespace"
	case noResult:
		return "NoResult"
	}
	if s.code() == ua.StatusGood {
		return "Good"
	}
	if known, ok := ua.StatusCodes[s.code()]; ok {
		return strings.ReplaceAll(strings.TrimPrefix(known.Name, "Status"), "ID", "Id")
	}
	return fmt.Sprintf("0x%08X", uint32(s.code()))
}

// Explain says, for the crew, what is wrong with a point that has this status.
func (s Status) Explain() string {
	switch s {
	case tooSlow:
		return "the PLC does not answer for this point in time"
	case noNamespace:
		return "the PLC does not have this point's namespace"
	case noResult:
		return "the PLC leaves this point out of its answers"
	}
	text := "the PLC reports a fault"
	switch s.code() {
	case ua.StatusBadNodeIDUnknown, ua.StatusBadNodeIDInvalid:
		text = "the PLC has no such point"
	case ua.StatusBadSensorFailure, ua.StatusBadDeviceFailure:
		text = "the PLC reports that the device has failed"
	case ua.StatusBadNoCommunication, ua.StatusBadNotConnected, ua.StatusBadCommunicationError:
		text = "the PLC has lost contact with the device"
	case ua.StatusBadOutOfService:
		text = "the point is out of service at the PLC"
	case ua.StatusBadWaitingForInitialData:
		text = "the PLC has no value yet"
	case ua.StatusBadNotReadable, ua.StatusBadNotWritable, ua.StatusBadUserAccessDenied:
		text = "the PLC denies access to the point"
	case ua.StatusGoodLocalOverride:
		text = "the value is forced in the PLC"
	case ua.StatusBadTypeMismatch:
		text = "the point takes another type of value"
	default:
		if !s.Bad() {
			text = "the PLC marks the value as uncertain"
		}
	}
	return text + " (" + s.Error() + ")"
}

// blamesSize reports whether a smaller request might succeed.
func (s Status) blamesSize() bool {
	switch s.code() {
	case ua.StatusBadTooManyOperations, ua.StatusBadRequestTooLarge, ua.StatusBadResponseTooLarge,
		ua.StatusBadEncodingLimitsExceeded, ua.StatusBadTCPMessageTooLarge, ua.StatusBadOutOfMemory,
		ua.StatusBadResourceUnavailable, ua.StatusBadTCPNotEnoughResources:
		return true
	}
	return false
}

// blamesNode reports whether one node may have spoilt a whole request.
func (s Status) blamesNode() bool {
	return s == noResult || s.code() == ua.StatusBadNodeIDUnknown || s.code() == ua.StatusBadNodeIDInvalid
}

func (s Status) endsSession() bool {
	switch s.code() {
	case ua.StatusBadSessionIDInvalid, ua.StatusBadSessionClosed, ua.StatusBadSessionNotActivated,
		ua.StatusBadSecureChannelIDInvalid, ua.StatusBadSecureChannelClosed, ua.StatusBadShutdown, ua.StatusBadServerHalted:
		return true
	}
	return false
}
