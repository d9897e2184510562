package server

import (
	"bytes"
	"context"
	"io"
	"net"
	"testing"
	"time"

	"nh3guard/internal/link/modbus/wire"
	"nh3guard/internal/testkit"
)

var question = wire.Request{Table: wire.Holding, Count: 1}

// start returns a function that connects to a server, which panics when asked for device 13.
func start(t *testing.T) (dial func() net.Conn) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	s := &Server{Cut: wire.CutTCP, Reply: func(_ context.Context, to io.Writer, f wire.Frame) error {
		if f.Device == 13 {
			panic("a fault in the handler")
		}
		_, err := to.Write(Handler(func(wire.Request) ([]uint16, error) { return []uint16{7}, nil }).Answer(f).TCP())
		return err
	}}
	stopped := make(chan struct{})
	go func() { s.Serve(t.Context(), listener); close(stopped) }()
	t.Cleanup(func() { <-stopped })
	return func() net.Conn {
		conn, err := net.Dial("tcp", listener.Addr().String())
		testkit.Must(t, err)
		t.Cleanup(func() { conn.Close() })
		conn.SetDeadline(time.Now().Add(time.Minute))
		return conn
	}
}

func expect(t *testing.T, conn net.Conn, pdu, wantPDU []byte) {
	t.Helper()
	for _, b := range (wire.Frame{Transaction: 9, Device: 1, PDU: pdu}).TCP() {
		conn.Write([]byte{b})
	}
	want := wire.Frame{Transaction: 9, Device: 1, PDU: wantPDU}.TCP()
	got := make([]byte, len(want))
	if _, err := io.ReadFull(conn, got); err != nil || !bytes.Equal(got, want) {
		t.Fatalf("%x is answered with %x, %v", pdu, got, err)
	}
}

func expectClosed(t *testing.T, conn net.Conn) {
	t.Helper()
	n, err := conn.Read(make([]byte, 1))
	if timeout, _ := err.(net.Error); n > 0 || timeout != nil && timeout.Timeout() {
		t.Fatalf("the connection is still open: %v", err)
	}
}

func TestIdleConnectionsMakeRoomAndDoNotDisplaceAClientThatAsks(t *testing.T) {
	dial := start(t)
	working := dial()
	expect(t, working, question.PDU(), question.Reply([]uint16{7}))
	var idle []net.Conn
	for range 3 * MaxConnections {
		idle = append(idle, dial())
	}
	expect(t, dial(), question.PDU(), question.Reply([]uint16{7}))
	expect(t, working, question.PDU(), question.Reply([]uint16{7}))
	for _, conn := range idle[:len(idle)-(MaxConnections-2)] {
		expectClosed(t, conn)
	}
}

func TestBadRequestsHarmOnlyTheirOwnConnection(t *testing.T) {
	dial := start(t)
	conn := dial()
	expect(t, conn, []byte{43, 14, 1, 0}, []byte{0x80 | 43, 1})
	expect(t, conn, []byte{3, 0}, []byte{0x83, 3})
	expect(t, conn, []byte{3, 0, 0, 0, 0}, []byte{0x83, 3})
	expect(t, conn, []byte{3, 0, 0, 0, 126}, []byte{0x83, 3})
	expect(t, conn, []byte{3, 0xff, 0xff, 0, 2}, []byte{0x83, 2})
	for _, data := range [][]byte{[]byte("GET / HTTP/1.1\r\n\r\n"), wire.Frame{Device: 13, PDU: question.PDU()}.TCP()} {
		other := dial()
		other.Write(data)
		expectClosed(t, other)
	}
	expect(t, conn, question.PDU(), question.Reply([]uint16{7}))
}
