package bridge

import (
	"bufio"
	"context"
	"errors"
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/dashboards/internal/displaytest"
	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/testkit"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const patience = 45 * time.Second

func run(t *testing.T, settings config.Bridge) *displaytest.Controller {
	vessel := vesselWith(gas)
	vessel.KeepStepping(t)
	settings.Source = "ER0001"
	done := make(chan error)
	go func() { done <- New(settings, vessel).Run(t.Context()) }()
	t.Cleanup(func() {
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
	return vessel
}

type tcpClient struct {
	net.Conn
	lines *bufio.Reader
}

func dial(t *testing.T, address string) tcpClient {
	var conn net.Conn
	testkit.Eventually(t, "the port to open", func() bool { conn, _ = net.Dial("tcp", address); return conn != nil })
	t.Cleanup(func() { conn.Close() })
	conn.SetDeadline(time.Now().Add(patience))
	return tcpClient{conn, bufio.NewReader(conn)}
}

func (c tcpClient) await(t *testing.T, text string) {
	t.Helper()
	for {
		line, err := c.lines.ReadString('\n')
		if err != nil {
			t.Fatalf("waiting for %q: %v", text, err)
		}
		if mustParse(t, line); strings.Contains(line, text) {
			return
		}
	}
}

func TestOverTCP(t *testing.T) {
	address := testkit.FreeAddr(t)
	vessel := run(t, config.Bridge{TCPListen: address})
	bridge := dial(t, address)
	for _, greeting := range []string{"$ERALF,2,1,0,124304.50,C,A,V," + gasKey, "$ERALC,01,01,00,1," + gasKey, "$ERHBT,5,"} {
		bridge.await(t, greeting)
	}

	// The end of an overlong line is not a line of its own.
	io.WriteString(bridge, strings.Repeat("x", maxLineBytes)+acn(gasKey+",S,C")+"\x00noise\n"+acn(gasKey+",A,C"))
	bridge.await(t, "$ERARC,")
	if commands := vessel.Commands(); len(commands) != 0 {
		t.Errorf("commanded %+v", commands)
	}
	io.WriteString(bridge, acn(gasKey+",S,C"))
	testkit.Eventually(t, "the silence", func() bool { return len(vessel.Commands()) == 1 })
	vessel.Step(func(s *controller.Snapshot) { s.Alarms = nil })
	bridge.await(t, ",N,"+gasKey)
}

func TestANewClientTakesTheOldestsPlace(t *testing.T) {
	address := testkit.FreeAddr(t)
	vessel := run(t, config.Bridge{TCPListen: address})
	var clients []tcpClient
	for i := range maxClients + 1 {
		clients = append(clients, dial(t, address))
		clients[i].await(t, "HBT")
	}
	if _, err := io.Copy(io.Discard, clients[0]); errors.Is(err, os.ErrDeadlineExceeded) {
		t.Error("the oldest client is still connected")
	}
	vessel.Step(func(s *controller.Snapshot) { s.Alarms = nil })
	for _, client := range clients[1:] {
		client.await(t, ",N,"+gasKey)
	}
}

func openUDP(t *testing.T) *net.UDPConn {
	conn, err := listenUDP("127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	conn.SetDeadline(time.Now().Add(patience))
	return conn
}

func TestAsDatagrams(t *testing.T) {
	bridge, spare := openUDP(t), openUDP(t)
	spare.Close()
	vessel := run(t, config.Bridge{UDPSend: bridge.LocalAddr().String(), UDPListen: spare.LocalAddr().String()})
	receive := func() string {
		buffer := make([]byte, maxDatagramBytes)
		size, err := bridge.Read(buffer)
		if err != nil {
			t.Fatal(err)
		}
		mustParse(t, strings.TrimPrefix(string(buffer[:size]), datagramHeader))
		return string(buffer[:size])
	}
	for _, want := range []string{`\s:ER0001,n:1*16\$ERALF,2,1,`, `\s:ER0001,n:2*15\$ERALF,2,2,`, `\s:ER0001,n:3*14\$ERALC,`} {
		if got := receive(); !strings.HasPrefix(got, "UdPbC\x00"+want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}

	tags := `\` + withChecksum("s:CA0001,d:ER0001") + `\`
	bridge.WriteTo([]byte(acn(gasKey+",S,C")), spare.LocalAddr()) // with no header, it is ignored
	bridge.WriteTo([]byte(datagramHeader+tags+acn(gasKey+",S,C")+tags+acn(gasKey+",A,C")), spare.LocalAddr())
	for !strings.Contains(receive(), "$ERARC,") {
	}
	if commands := vessel.Commands(); len(commands) != 1 || commands[0].Actor != "bridge alert system at 127.0.0.1" {
		t.Errorf("commanded %+v", commands)
	}
}

func TestABusyPortIsAnErrorThatNamesItsKey(t *testing.T) {
	busyTCP, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer busyTCP.Close()
	for key, settings := range map[string]config.Bridge{
		"bridge.tcp_listen": {Source: "ER0001", TCPListen: busyTCP.Addr().String()},
		"bridge.udp_listen": {Source: "ER0001", UDPListen: openUDP(t).LocalAddr().String()},
	} {
		if err := New(settings, vesselWith()).Run(t.Context()); err == nil || !strings.Contains(err.Error(), key) {
			t.Errorf("%s: %v", key, err)
		}
	}
}

func TestAPanicIsReturned(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	b := New(config.Bridge{Source: "ER0001", UDPSend: openUDP(t).LocalAddr().String()}, vesselWith(gas))
	b.board.known = nil // so that the first alert panics
	if err := b.Run(ctx); !errors.As(err, new(*contain.Panic)) {
		t.Errorf("got %v", err)
	}
}
