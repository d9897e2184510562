package field

import (
	"slices"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"

	"nh3guard/internal/link/opcua/opctest"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

// Each test here puts the real controller through one fault of a link,
// and shows that the crew is told and that a leak still trips.

const linkLost = "link_lost:plc"

// trips waits for the trip, then stops the controller and sees that it leaves nothing at the PLC.
func (b *bench) trips(s *ship) {
	s.t.Helper()
	testkit.Eventually(s.t, "the trip", b.tripped)
	s.returned(linkLost)
	s.stop()
	testkit.Eventually(s.t, "the session and socket to close", func() bool { c := b.Counts(); return c.Sessions+c.Open == 0 })
}

func TestAHealthyLinkRaisesNothingAndWritesOnlyItsWatchdog(t *testing.T) {
	b := newBench(t)
	s := sail(t, b.vessel, "").watching()
	testkit.Eventually(t, "the watchdog", func() bool { return len(b.Writes(node("watchdog"))) >= 3 })
	if alarms, writes := s.raised(""), b.outputWrites(); len(alarms)+len(writes) > 0 {
		t.Errorf("raised %q, wrote %v", alarms, writes)
	}
	b.leak()
	b.trips(s)
	if writes := b.outputWrites(); len(writes) != 4 || writes[0].Request != writes[3].Request || b.Counts().Connections != 1 {
		t.Errorf("wrote %v over %d connections", writes, b.Counts().Connections)
	}
}

func TestAPLCAbsentAtStart(t *testing.T) {
	b := newBench(t)
	b.Stop()
	s := sail(t, b.vessel, "")
	s.told(linkLost, "its OPC UA server is not running")
	b.leak()
	b.Listen()
	b.trips(s)
	s.onlyRaised(linkLost)
}

func TestAPLCThatRestartsDuringATripIsTrippedAgain(t *testing.T) {
	b := newBench(t)
	setTimeout(b.vessel, time.Second)
	s := sail(t, b.vessel, "")
	b.leak()
	testkit.Eventually(t, "the controller to see the trip in the PLC", func() bool {
		unseen := func(o logic.OutputView) bool { return o.Demanded && (o.Acting == nil || !*o.Acting) }
		return b.tripped() && s.view().Spaces[0].Latched && !slices.ContainsFunc(s.view().Spaces[0].Outputs, unseen)
	})
	b.Stop()
	s.told(linkLost, "")
	b.Set(node("AT-3"), float32(0))
	b.Set(node("XV-1"), true)
	b.Set(node("XV-2"), int16(0)) // a new program, with another type
	b.Listen()
	testkit.Eventually(t, "both valves to shut", func() bool { return b.Get(node("XV-1")) == false && b.Get(node("XV-2")) == int16(1) })
	s.onlyRaised(linkLost)
}

func TestWhatAPLCDidDuringALostLinkIsHeld(t *testing.T) {
	b := newBench(t)
	setTimeout(b.vessel, time.Second)
	s := sail(t, b.vessel, "").watching()
	b.Stop()
	s.told(linkLost, "")
	b.Set(node("XV-1"), false)
	b.Listen()
	s.told("output_held:XV-1", "")
	b.cycles(t)
	if writes := b.Writes(node("XV-1")); slices.ContainsFunc(writes, func(w opctest.Write) bool { return w.Data == true }) {
		t.Errorf("wrote %v", writes)
	}
}

func TestAPLCFrozenWithoutClosing(t *testing.T) {
	b := newBench(t)
	setTimeout(b.vessel, 500*time.Millisecond)
	s := sail(t, b.vessel, "").watching()
	b.Freeze(true)
	s.told(linkLost, "does not answer")
	testkit.Eventually(t, "a new connection to freeze too", func() bool { return b.Counts().Connections > 1 })
	b.leak()
	b.Freeze(false)
	b.trips(s)
	s.onlyRaised(linkLost)
}

func TestAFlappingLinkMakesNoStormAndLeaksNoSession(t *testing.T) {
	b := newBench(t)
	setTimeout(b.vessel, time.Second)
	began := time.Now()
	s := sail(t, b.vessel, "").watching()
	b.Intercept(func(request ua.Request, serve func() ua.Response) ua.Response {
		if reads(request, "AT-3") {
			b.Drop()
		}
		return serve()
	})
	b.leak()
	testkit.Eventually(t, "four sessions", func() bool { return b.Counts().SessionsMade >= 4 })
	if took, c := time.Since(began), b.Counts(); took < 1500*time.Millisecond || c.Sessions > 1 {
		t.Errorf("%+v in %v", c, took)
	}
	s.told(linkLost, "closed the connection")
	b.Intercept(nil)
	b.trips(s)
	s.onlyRaised(linkLost)
}

func TestNamespacesRenumbered(t *testing.T) {
	for name, restart := range map[string]bool{"by a restart": true, "under a live session": false} {
		t.Run(name, func(t *testing.T) {
			b := newBench(t)
			s := sail(t, b.vessel, "").watching()
			if restart {
				b.Stop()
			}
			b.SetNamespaces("urn:new", "urn:plant")
			b.leak()
			if restart {
				b.Listen()
			}
			b.trips(s)
		})
	}
}

func TestOneNodeMissing(t *testing.T) {
	b := newBench(t)
	b.Remove(node("AT-1"))
	b.Remove(node("HORN"))
	s := sail(t, b.vessel, "")
	s.told("detector_fault:AT-1", "no such point")
	s.told("output_failed:HORN", "no such point")
	b.leak()
	testkit.Eventually(t, "the trip", b.tripped)

	b.Set(node("AT-1"), float32(0))
	b.Set(node("HORN"), uint8(0))
	s.returned("detector_fault:AT-1")
	testkit.Eventually(t, "the horn", func() bool { return b.Get(node("HORN")) == uint8(1) })
	s.onlyRaised("detector_fault:AT-1", "output_failed:HORN")
}

// Smaller batches mend this, so there is nothing to tell the crew.
func TestShortAndRefusedBatches(t *testing.T) {
	b := newBench(t)
	b.Intercept(func(request ua.Request, serve func() ua.Response) ua.Response {
		if write, ok := request.(*ua.WriteRequest); ok && len(write.NodesToWrite) > 1 {
			return opctest.Refusal(ua.StatusBadTooManyOperations)
		}
		response := serve()
		if read, ok := response.(*ua.ReadResponse); ok && len(read.Results) > 2 {
			read.Results = read.Results[1:]
		}
		return response
	})
	s := sail(t, b.vessel, "").watching()
	b.leak()
	b.trips(s)
	s.onlyRaised()
	if raised := s.raised("gas_shutdown"); len(raised) != 1 || s.view().Spaces[0].Detectors[2].Level != logic.LevelShutdown {
		t.Errorf("the gas was laid to the wrong detector: %q", raised)
	}
}

func TestEveryBatchRefused(t *testing.T) {
	b := newBench(t)
	s := sail(t, b.vessel, "").watching()
	b.Intercept(func(request ua.Request, serve func() ua.Response) ua.Response {
		if _, ok := request.(*ua.ReadRequest); ok {
			return opctest.Refusal(ua.StatusBadTooManyOperations)
		}
		return serve()
	})
	s.told(linkLost, "refuses to be read")
	b.leak()
	b.Intercept(nil)
	b.trips(s)
	s.onlyRaised(linkLost)
}

func TestAClockYearsOff(t *testing.T) {
	b := newBench(t)
	b.ShiftClock(-20 * 365 * 24 * time.Hour)
	s := sail(t, b.vessel, "").watching()
	b.leak()
	testkit.Eventually(t, "the trip", b.tripped)
	s.onlyRaised(linkLost) // at most, and only on a very busy machine
}

func TestNoSessionFreeAndThenOnlyOne(t *testing.T) {
	b := newBench(t)
	b.LimitSessions(0)
	s := sail(t, b.vessel, "")
	s.told(linkLost, "no session free")
	b.LimitSessions(1)
	s.watching()
	b.Drop()
	b.leak()
	b.trips(s)
}

func TestGoodValuesBehindADeadHeartbeat(t *testing.T) {
	b := newBench(t)
	setTimeout(b.vessel, 500*time.Millisecond)
	s := sail(t, b.vessel, "").watching()
	b.stopHeartbeat()
	s.told(linkLost, "heartbeat")
	if ppm := s.view().Spaces[0].PPM; ppm != nil {
		t.Errorf("still shows %v ppm", *ppm)
	}
	b.leak()
	b.startHeartbeat(t)
	b.trips(s)
	s.onlyRaised(linkLost)
}

func TestAnOutputChangedBehindTheControllersBack(t *testing.T) {
	b := newBench(t)
	s := sail(t, b.vessel, "").watching()
	b.leak()
	testkit.Eventually(t, "the valve to be confirmed", func() bool { return s.view().Spaces[0].Outputs[0].State == logic.StateConfirmed })
	// A write that has only just been made is given time before a difference is blamed on others.
	testkit.Eventually(t, "the crew to be told", func() bool {
		b.Set(node("XV-1"), true)
		testkit.Eventually(t, "the valve to shut again", b.tripped)
		b.cycles(t)
		return len(s.raised("output_failed:XV-1")) > 0
	})
	b.trips(s)
	s.onlyRaised("output_failed:XV-1")
}

func TestARefusedOutputAndWatchdog(t *testing.T) {
	b := newBench(t)
	b.Put(node("XV-2"), opctest.Node{Data: false, ReadOnly: true})
	b.Put(node("watchdog"), opctest.Node{Data: false, ReadOnly: true})
	s := sail(t, b.vessel, "")
	b.leak()
	s.told("output_failed:XV-2", "BadNotWritable")
	s.told("watchdog_failed:plc", "BadNotWritable")
	b.Set(node("XV-2"), false)
	b.Set(node("watchdog"), false)
	s.returned("output_failed:XV-2")
	s.returned("watchdog_failed:plc")
	b.trips(s)
}

// The second link has one detector and nothing else. It hangs for longer than the test may wait.
func TestOneOfTwoLinksDead(t *testing.T) {
	b := newBench(t)
	v := b.vessel
	v.Links, v.Plant.Links = slices.Repeat(v.Links, 2), slices.Repeat(v.Plant.Links, 2)
	v.Links[1].Name, v.Plant.Links[1].Name = "remote", "remote"
	v.Links[1].Timeout, v.Plant.Links[1].Timeout = time.Hour, 300*time.Millisecond
	v.Detectors[0].Link, v.Plant.Detectors[0].Link = 1, "remote"
	remote := serve(t, v, 1)
	s := sail(t, v, "")
	testkit.Eventually(t, "the remote detector", func() bool { return s.view().Spaces[0].Detectors[0].PPM != nil })

	remote.Freeze(true)
	s.told("link_lost:remote", "")
	b.leak()
	b.trips(s)
	s.onlyRaised("link_lost:remote")
}

func TestOneSlowPointBlindsNoOther(t *testing.T) {
	b := newBench(t)
	setTimeout(b.vessel, 2*time.Second)
	s := sail(t, b.vessel, "").watching()
	b.Intercept(func(request ua.Request, serve func() ua.Response) ua.Response {
		if reads(request, "AT-2") {
			<-t.Context().Done()
		}
		return serve()
	})
	b.leak()
	s.told("detector_fault:AT-2", "does not answer for this point in time")
	b.trips(s)
	s.onlyRaised("detector_fault:AT-2")
}
