package panel

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"testing"
	"time"

	"nh3guard/controller"
	"nh3guard/dashboards/internal/displaytest"
	"nh3guard/internal/accounts"
	"nh3guard/internal/testkit"
)

const streamPath = "/api/v1/stream"

func named(name string) func(*controller.Snapshot) {
	return func(s *controller.Snapshot) { s.Name = name }
}

func (s site) dialStream(token string) reader {
	s.t.Helper()
	request, err := http.NewRequestWithContext(s.t.Context(), "GET", "http://"+s.address+streamPath, nil)
	must(s.t, err)
	request.Header.Set("Authorization", "Bearer "+token)
	reply, err := http.DefaultClient.Do(request)
	must(s.t, err)
	return readStream(s.t, reply.Body)
}

func (s site) dial() net.Conn {
	conn, err := net.Dial("tcp", s.address)
	must(s.t, err)
	s.t.Cleanup(func() { conn.Close() })
	must(s.t, conn.SetDeadline(time.Now().Add(patience)))
	return conn
}

func TestAHundredPanelsEachGetAChange(t *testing.T) {
	s := newStillShip(t)
	var panels []reader
	for range 100 {
		panels = append(panels, s.dialStream(""))
	}
	s.loop.Step(named("line\n\ndata: break"))
	s.loop.KeepStepping(t)
	for _, panel := range panels {
		panel.await(`"name":"line\n\ndata: break"`)
	}
}

func TestASnapshotIsEncodedOnce(t *testing.T) {
	loop := displaytest.NewController(controller.Snapshot{})
	f := &feed{source: loop}
	first, _ := f.latest()
	again, _ := f.latest()
	loop.Step(named("next"))
	next, _ := f.latest()
	if first != again || decoded[controller.Snapshot](t, string(next.json())).Name != "next" {
		t.Errorf("got %s, %s and %s", first.plain, again.plain, next.plain)
	}
}

func TestAStreamIsTheSameCompressedOrNot(t *testing.T) {
	messages := []*message{streamOpening, dataMessage(bytes.Repeat([]byte("ammonia "), 20_000)), sessionMessage}
	for accepted, wantEncoding := range map[string]string{"": "", "br, gzip": "gzip", "gzip;q=0": ""} {
		reply, request := httptest.NewRecorder(), httptest.NewRequest("GET", streamPath, nil)
		request.Header.Set("Accept-Encoding", accepted)
		out := newMessageWriter(reply, request)
		var want []byte
		for _, m := range messages {
			out.send(m)
			want = append(want, m.plain...)
		}
		out.close()

		var body io.Reader = reply.Body
		var err error
		if wantEncoding != "" {
			body, err = gzip.NewReader(body)
			must(t, err)
		}
		got, err := io.ReadAll(body)
		if encoding := reply.Header().Get("Content-Encoding"); err != nil || encoding != wantEncoding || !bytes.Equal(got, want) {
			t.Errorf("accepting %q gave encoding %q, %d of %d bytes, %v", accepted, encoding, len(got), len(want), err)
		}
	}
}

func TestAStalledLoopNeverLooksLive(t *testing.T) {
	s := newStillShip(t)
	b := s.local()
	testkit.Eventually(t, "the health check to fail", func() bool { return b.call("GET /healthz", "").Code == 503 })
	b.expect(503, state, "", "stalled")
	if metrics := b.expect(200, "GET /metrics", "", `nh3guard_event_loop_running{vessel="trawler"} 0`); strings.Contains(metrics, "nh3guard_space") {
		t.Error("the plant's metrics are still exported")
	}

	stream := b.open(streamPath)
	select {
	case line := <-stream.messages:
		t.Fatalf("a stalled controller sent %.80s", line)
	case <-time.After(3 * accountsCheck):
	}
	s.loop.Step(named("again"))
	s.loop.KeepStepping(t)
	if line := stream.next(); !strings.Contains(line, `"name":"again"`) {
		t.Errorf("got %.80s", line)
	}
	testkit.Eventually(t, "the health check to pass", func() bool { return b.call("GET /healthz", "").Code == 200 })
}

func TestAReaderThatStopsIsDroppedAndDelaysNobody(t *testing.T) {
	s := newShip(t)
	s.loop.Step(named(strings.Repeat("x", 30_000)))
	stuck := s.dial()
	must(t, stuck.(*net.TCPConn).SetReadBuffer(4096))
	fmt.Fprintf(stuck, "GET %s HTTP/1.1\r\nHost: localhost\r\n\r\n", streamPath)
	testkit.Eventually(t, "its stream to open", func() bool { return len(s.anonymousStreams) == 1 })

	other := s.dialStream(s.addStation("ecr", accounts.Crew))
	testkit.Eventually(t, "its stream to end", func() bool {
		other.await(`"vessel"`)
		return len(s.anonymousStreams) == 0
	})
}

func TestAnonymousStreamsLeaveRoomForAStation(t *testing.T) {
	s := newShip(t)
	for range maxAnonymousStreams {
		s.anonymousStreams <- struct{}{}
	}
	s.local().expect(429, "GET "+streamPath, "", "Too many displays")
	s.dialStream(s.addStation("ecr", accounts.Crew)).await(`"vessel"`)
}

func TestAnonymousConnectionsCannotShutOutAStation(t *testing.T) {
	s := newShip(t)
	token := s.addStation("ecr", accounts.Crew)
	before := s.dialStream(token)
	oldest := s.dial()
	for range maxConnections {
		s.dial()
	}
	after := s.dialStream(token)
	if _, err := oldest.Read(make([]byte, 1)); err != io.EOF {
		t.Errorf("the oldest anonymous connection gives %v", err)
	}
	s.loop.Step(named("later"))
	before.await(`"later"`)
	after.await(`"later"`)
}

func TestWhichConnectionMakesRoom(t *testing.T) {
	c := limitConnections(nil, 0)
	add := func(address string, rank, idle int32) *connection {
		c.accepted++
		conn := &connection{number: c.accepted, address: netip.MustParseAddr(address)}
		conn.rank.Store(rank)
		conn.idle.Store(idle)
		c.open[conn] = true
		return conn
	}
	station := add("192.0.2.1", rankStation, 1)
	person := add("192.0.2.9", rankPerson, 1)
	newcomer := add("192.0.2.2", rankAnonymous, 0)
	older := add("192.0.2.9", rankAnonymous, 0)
	newer := add("192.0.2.9", rankAnonymous, 0)
	idle := add("192.0.2.9", rankAnonymous, 1)
	for i, want := range []*connection{idle, older, newer, newcomer, person, station} {
		if got := c.leastDeserving(); got != want {
			t.Fatalf("turn %d closes connection %d, want %d", i, got.number, want.number)
		}
		delete(c.open, want)
	}
}
