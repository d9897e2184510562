package wire

import (
	"encoding/binary"
	"time"
)

// maxPDU is the standard's limit.
const maxPDU = 253

// Frame is a request or a reply with its addressing.
type Frame struct {
	Transaction uint16 // only on TCP
	Device      uint8
	PDU         []byte
}

// TCP is the frame as Modbus TCP sends it.
func (f Frame) TCP() []byte {
	data := word.AppendUint16(make([]byte, 0, 7+len(f.PDU)), f.Transaction)
	data = word.AppendUint16(append(data, 0, 0), uint16(1+len(f.PDU)))
	return append(append(data, f.Device), f.PDU...)
}

// RTU is the frame as a serial line carries it.
func (f Frame) RTU() []byte {
	data := append([]byte{f.Device}, f.PDU...)
	return binary.LittleEndian.AppendUint16(data, crc(data))
}

// A Cutter takes the first frame from data, and returns its size in bytes.
// The size is 0 while more bytes are needed. The only error is [ErrGarbled].
type Cutter func(data []byte) (Frame, int, error)

// CutTCP is the [Cutter] for Modbus TCP.
func CutTCP(data []byte) (Frame, int, error) {
	if len(data) < 6 {
		return Frame{}, 0, nil
	}
	length := int(word.Uint16(data[4:]))
	switch {
	case word.Uint16(data[2:]) != 0 || length < 2 || length > 1+maxPDU:
		return Frame{}, 0, ErrGarbled
	case len(data) < 6+length:
		return Frame{}, 0, nil
	}
	return Frame{word.Uint16(data), data[6], data[7 : 6+length]}, 6 + length, nil
}

// CutRTURequest is the [Cutter] for what an RTU device receives.
func CutRTURequest(data []byte) (Frame, int, error) {
	switch {
	case len(data) < 7:
		return Frame{}, 0, nil
	case data[1] == writeCoils || data[1] == writeRegisters:
		return cutRTU(data, 6+int(data[6]))
	}
	return cutRTU(data, 5)
}

// CutRTUReply is the [Cutter] for what an RTU device sends. It finds the end of a frame from
// the frame's own contents, because neither a gateway nor a USB adapter keeps the pauses.
func CutRTUReply(data []byte) (Frame, int, error) {
	switch {
	case len(data) < 3:
		return Frame{}, 0, nil
	case tables[data[1]&^exceptionFlag] == "":
		return Frame{}, 0, ErrGarbled
	case data[1]&exceptionFlag != 0:
		return cutRTU(data, 2)
	case data[1] <= readInputs:
		return cutRTU(data, 2+int(data[2]))
	}
	return cutRTU(data, 5)
}

func cutRTU(data []byte, pduSize int) (Frame, int, error) {
	end := 1 + pduSize
	switch {
	case pduSize > maxPDU:
		return Frame{}, 0, ErrGarbled
	case len(data) < end+2:
		return Frame{}, 0, nil
	case binary.LittleEndian.Uint16(data[end:]) != crc(data[:end]):
		return Frame{}, 0, ErrGarbled
	}
	return Frame{Device: data[0], PDU: data[1:end]}, end + 2, nil
}

// crc is CRC-16/MODBUS.
func crc(data []byte) uint16 {
	sum := uint16(0xffff)
	for _, b := range data {
		sum ^= uint16(b)
		for range 8 {
			sum = sum>>1 ^ sum&1*0xa001
		}
	}
	return sum
}

// Airtime is how long that many bytes take on a serial line, at the standard's 11 bits each.
func Airtime(bytes, baud int) time.Duration {
	return time.Duration(11*bytes) * time.Second / time.Duration(baud)
}

// Gap is the silence that the standard puts between two frames on a serial line.
func Gap(baud int) time.Duration { return max(Airtime(7, baud)/2, 1750*time.Microsecond) }
