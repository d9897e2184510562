package wire

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"nh3guard/controller/config"
)

func bytesOf(text string) []byte {
	data, _ := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	return data
}

var exchanges = []struct {
	request      Request
	values       []uint16
	asked, reply string
}{
	{Request{Device: 0x11, Table: Holding, Address: 0x6b, Count: 3}, []uint16{0xae41, 0x5652, 0x4340}, "1103 006b 0003 7687", "1103 06 ae41 5652 4340 49ad"},
	{Request{Device: 0x11, Table: Input, Address: 8, Count: 1}, []uint16{10}, "1104 0008 0001 b298", "1104 02 000a f8f4"},
	{Request{Device: 0x11, Table: Coil, Address: 0xac, Count: 1, Values: []uint16{1}}, nil, "1105 00ac ff00 4e8b", "1105 00ac ff00 4e8b"},
	{Request{Device: 0x11, Table: Holding, Address: 1, Count: 1, Values: []uint16{3}}, nil, "1106 0001 0003 9a9b", "1106 0001 0003 9a9b"},
	{Request{0x11, Coil, 0x13, 10, []uint16{1, 0, 1, 1, 0, 0, 1, 1, 1, 0}, true}, nil, "110f 0013 000a 02 cd01 bf0b", "110f 0013 000a 2699"},
	{Request{0x11, Holding, 1, 2, []uint16{0xa, 0x102}, true}, nil, "1110 0001 0002 04 000a 0102 c6f0", "1110 0001 0002 1298"},
}

func TestKnownFrames(t *testing.T) {
	for _, e := range exchanges {
		asked, reply := bytesOf(e.asked), bytesOf(e.reply)
		if got := (Frame{Device: 0x11, PDU: e.request.PDU()}).RTU(); !bytes.Equal(got, asked) {
			t.Errorf("%+v is sent as %x", e.request, got)
		}
		if got := (Frame{Device: 0x11, PDU: e.request.Reply(e.values)}).RTU(); !bytes.Equal(got, reply) {
			t.Errorf("%+v is answered with %x", e.request, got)
		}
		f, _, _ := CutRTURequest(asked)
		if got, err := ParseRequest(f.Device, f.PDU); err != nil || !reflect.DeepEqual(got, e.request) {
			t.Errorf("%s is taken as %+v, %v", e.asked, got, err)
		}
		f, _, _ = CutRTUReply(reply)
		if got, err := e.request.ParseReply(f.PDU); err != nil || !slices.Equal(got, e.values) {
			t.Errorf("%s is taken as %v, %v", e.reply, got, err)
		}
		for bit := range 8 * len(reply) {
			changed := slices.Clone(reply)
			changed[bit/8] ^= 1 << (bit % 8)
			if _, size, _ := CutRTUReply(changed); size > 0 {
				t.Errorf("%x is taken for a frame", changed)
			}
		}
	}
}

func TestOrders(t *testing.T) {
	for order, want := range map[string][]uint16{"abcd": {0x4148, 0xf5c3}, "cdab": {0xf5c3, 0x4148}, "badc": {0x4841, 0xc3f5}, "dcba": {0xc3f5, 0x4841}} {
		for kind, value := range map[string]float64{"float32": 12.56, "uint32": 0x4148f5c3, "int32": 0x4148f5c3} {
			node := config.Node{Table: Holding, Type: kind, Order: order}
			if got := Encode(node, value); !slices.Equal(got, want) {
				t.Errorf("%s %s is sent as %x", kind, order, got)
			}
			if got := fmt.Sprint(Decode(node, want)); got != "12.56" && got != "1095300547" {
				t.Errorf("%s %s is read as %s", kind, order, got)
			}
		}
	}
}

// Whatever is taken for a frame, a request or a reply must be exactly what this package would send for it.
func FuzzFrames(f *testing.F) {
	for _, e := range exchanges {
		f.Add(bytesOf(e.asked), uint8(0))
		f.Add(bytesOf(e.reply), uint8(e.request.Count))
		f.Add(Frame{7, 1, e.request.PDU()}.TCP(), uint8(0))
		f.Add(e.request.PDU(), uint8(0))
		f.Add(e.request.Reply(e.values), uint8(e.request.Count))
	}
	f.Fuzz(func(t *testing.T, data []byte, count uint8) {
		for i, cut := range []Cutter{CutTCP, CutRTURequest, CutRTUReply} {
			frame, size, err := cut(data)
			again := frame.RTU()
			if i == 0 {
				again = frame.TCP()
			}
			if size > 0 && !bytes.Equal(again, data[:size]) || size == 0 && err == nil && len(data) >= 260 {
				t.Errorf("cutter %d takes %d bytes, as %+v", i, size, frame)
			}
		}
		// The unused bits of a last byte are not kept, so bits are compared by length.
		same := func(table string, pdu []byte) bool {
			return bytes.Equal(pdu, data) || IsBits(table) && len(pdu) == len(data)
		}
		if r, err := ParseRequest(1, data); err == nil && (!same(r.Table, r.PDU()) || int(r.Address)+r.Count > 1<<16) {
			t.Errorf("taken as %+v", r)
		}
		for table := range readFunctions {
			r := Request{Table: table, Count: int(count)}
			if values, err := r.ParseReply(data); err == nil && (len(values) != r.Count || !same(table, r.Reply(values))) {
				t.Errorf("taken as the %s values %v", table, values)
			}
		}
	})
}
