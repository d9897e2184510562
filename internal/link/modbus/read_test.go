package modbus

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/link/modbus/devices"
	"nh3guard/internal/link/modbus/wire"
	"nh3guard/internal/testkit"
)

// unhurried is a timeout that a busy machine does not reach.
const unhurried = 30 * time.Second

func spans(requests []wire.Request) (text string) {
	for _, r := range requests {
		text += fmt.Sprintf("%d:%s:%d+%d ", r.Device, r.Table, r.Address, r.Count)
	}
	return strings.TrimSpace(text)
}

func TestNeighboursAreReadTogether(t *testing.T) {
	onNetwork(t, unhurried, func(f *fixture) {
		scan := f.scan(holding(1, 10), node(1, wire.Holding, 2, "float32", "cdab"), holding(1, 40), node(1, wire.Input, 2, "int32", "dcba"),
			node(2, wire.Coil, 3), node(2, wire.Coil, 100), node(2, wire.Discrete, 7), node(2, wire.Holding, 0, "int16"))
		f.bus.Set(node(2, wire.Holding, 0, "int16"), -5)
		f.bus.Set(node(2, wire.Coil, 3), 0)
		f.expect(scan, "1010", "1002", "1040", "1002", "false", "true", "true", "-5")
		if got, want := spans(f.asked()), "1:holding:2+9 1:holding:40+1 1:input:2+2 2:coil:3+98 2:discrete:7+1 2:holding:0+1"; got != want {
			f.Errorf("asked %s, want %s", got, want)
		}
	})
}

func TestNoValueIsDividedBetweenRequests(t *testing.T) {
	onLine(t, func(f *fixture) {
		var nodes []config.Node
		for i := range uint16(64) {
			nodes = append(nodes, node(1, wire.Holding, 2*i, "float32", "abcd"))
		}
		f.poll(f.scan(nodes...))
		if got := spans(f.asked()); got != "1:holding:0+124 1:holding:124+4" {
			f.Errorf("asked %s", got)
		}
	})
}

func TestARefusedRequestIsSplitAndLaterJoinedAgain(t *testing.T) {
	onLine(t, func(f *fixture) {
		scan := f.scan(holding(1, 0), holding(1, 1), holding(1, 2), holding(1, 3), holding(1, 8))
		f.refusing(func(r wire.Request) error {
			if r.Address <= 1 && int(r.Address)+r.Count > 1 {
				return wire.IllegalAddress
			}
			return nil
		})
		for range 2 {
			f.asked()
			f.expect(scan, "1000", "device 1 refuses the request: it has no such address (exception 2)", "1002", "1003", "1008")
		}
		if got := spans(f.asked()); got != "1:holding:0+1 1:holding:1+1 1:holding:2+2 1:holding:8+1" {
			f.Errorf("once split, it asked %s", got)
		}
		f.refusing(nil)
		time.Sleep(rejoinAfter)
		f.expect(scan, "1000", "1001", "1002", "1003", "1008")
		if got := spans(f.asked()); got != "1:holding:0+9" {
			f.Errorf("later it asked %s", got)
		}
	})
}

// Some devices give no answer at all to a request that includes an address which they do not have.
func TestAnAddressThatIsNeverAnsweredFaultsOnlyItself(t *testing.T) {
	onLine(t, func(f *fixture) {
		scan := f.scan(holding(1, 0), holding(1, 5), holding(1, 7), holding(1, 50), holding(2, 0))
		f.bus.SetFault(1, devices.Fault{Garble: func(frame []byte) []byte {
			if r := f.requests[len(f.requests)-1]; r.Address <= 7 && int(r.Address)+r.Count > 7 {
				return nil
			}
			return frame
		}})
		for range 60 {
			f.expect(scan, "1000", "1005", "device 1 does not answer", "1050", "2000")
		}
	})
}

func TestTheHeartbeatIsReadLast(t *testing.T) {
	onLine(t, func(f *fixture) {
		f.bus.Strict = true
		points := []link.Point{{Node: holding(1, 0), Last: true}, {Node: holding(1, 3)}, {Node: holding(2, 0)}, {Node: holding(3, 0)}}
		for _, p := range points {
			f.bus.Set(p.Node, 1)
		}
		f.bus.SetFault(2, devices.Fault{LateOnce: timeout * 3 / 2})
		var order []int
		testkit.Must(f, link.NewScan(f.session, points).Each(func(indexes []int) { order = append(order, indexes...) }))
		if !slices.Equal(order, []int{3, 2, 1, 0}) {
			f.Errorf("read in the order %v", order)
		}
	})
}

func TestSwappedWordsAreNotCleanAir(t *testing.T) {
	onLine(t, func(f *fixture) {
		scan := f.scan(node(1, wire.Holding, 0, "float32", "abcd"))
		f.bus.Set(node(1, wire.Holding, 0, "float32", "cdab"), 300)
		if got := f.poll(scan)[0]; !strings.Contains(got, "swapped") {
			f.Errorf("300 ppm with its words swapped reads as %s", got)
		}
		f.bus.Set(node(1, wire.Holding, 0, "float32", "abcd"), 0)
		f.expect(scan, "0")
	})
}

var garblings = map[string]func([]byte) []byte{
	"short":    func(b []byte) []byte { return b[:len(b)-1] },
	"one byte": func(b []byte) []byte { return b[:1] },
	"changed":  func(b []byte) []byte { b[len(b)-3] ^= 0x10; return b },
	"noise":    func(b []byte) []byte { return slices.Repeat([]byte{0xa5}, 600) },
	"long":     func(b []byte) []byte { return reframe(b, func(f *wire.Frame) { f.PDU = []byte{3, 4, 0, 7, 0, 7} }) },
	"no data":  func(b []byte) []byte { return reframe(b, func(f *wire.Frame) { f.PDU = []byte{3, 0} }) },
	"function": func(b []byte) []byte { return reframe(b, func(f *wire.Frame) { f.PDU = []byte{4, 2, 0, 7} }) },
	"other unit": func(b []byte) []byte {
		return reframe(b, func(f *wire.Frame) { f.Device, f.PDU = 2, []byte{3, 2, 0, 7} })
	},
	"exception": func(b []byte) []byte { return reframe(b, func(f *wire.Frame) { f.PDU = []byte{0x83, 99} }) },
}

func reframe(data []byte, change func(*wire.Frame)) []byte {
	if f, size, _ := wire.CutRTUReply(data); size > 0 {
		change(&f)
		return f.RTU()
	}
	f, _, _ := wire.CutTCP(data)
	change(&f)
	return f.TCP()
}

func TestABadAnswerIsAFaultOfItsOwnPoints(t *testing.T) {
	for name, garble := range garblings {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			onLine(t, func(f *fixture) {
				scan := f.scan(holding(1, 0), holding(2, 0))
				f.bus.SetFault(1, devices.Fault{Garble: garble})
				for range 200 {
					if got := f.poll(scan); !strings.Contains(got[0], "device 1") || got[1] != "2000" {
						f.Fatalf("read %q", got)
					}
				}
				f.bus.SetFault(1, devices.Fault{})
				time.Sleep(10 * timeout)
				f.expect(scan, "1000", "2000")
			})
			// Real time may fault the healthy device too, but may never give a wrong value.
			onNetwork(t, 100*time.Millisecond, func(f *fixture) {
				f.bus.SetFault(1, devices.Fault{Garble: garble})
				testkit.Eventually(f, "the healthy device", func() bool {
					scan := f.scan(holding(1, 0), holding(2, 0))
					if scan.All() != nil {
						f.connect()
						return false
					}
					bad, good := scan.Values[0], scan.Values[1]
					if bad.Fault == "" || good.Fault == "" && good.Data != uint16(2000) {
						f.Fatalf("read %+v", scan.Values)
					}
					return good.Fault == ""
				})
			})
		})
	}
}

func TestBytesAfterAnAnswerSpoilIt(t *testing.T) {
	onLine(t, func(f *fixture) {
		scan := f.scan(holding(1, 0), holding(2, 0))
		f.bus.SetFault(1, devices.Fault{Garble: func(b []byte) []byte { return append(b, 1, 2) }})
		f.expect(scan, "the answers of device 1 are garbled", "2000")
	})
}

func TestOneBadAnswerIsNoFault(t *testing.T) {
	for name, garble := range map[string]func([]byte) []byte{"lost": func([]byte) []byte { return nil }, "changed": garblings["changed"], "short": garblings["short"]} {
		t.Run(name, func(t *testing.T) {
			onLine(t, func(f *fixture) {
				scan := f.scan(holding(1, 0))
				f.bus.SetFault(1, devices.Fault{Garble: func(b []byte) []byte { f.bus.SetFault(1, devices.Fault{}); return garble(b) }})
				f.expect(scan, "1000")
			})
		})
	}
}

// The simulated line keeps requests in turn, as a gateway does, so every answer after a late one is late too.
func TestALateAnswerIsNeverTakenForAnother(t *testing.T) {
	for late := timeout / 2; late < 8*timeout; late += timeout / 7 {
		for _, second := range []uint8{1, 2} {
			onLine(t, func(f *fixture) {
				nodes := []config.Node{holding(1, 0), holding(1, 50), holding(second, 100)}
				scan := f.scan(nodes...)
				f.bus.SetFault(1, devices.Fault{LateOnce: late})
				for range 100 {
					err := scan.Each(func(indexes []int) {
						v, want := scan.Values[indexes[0]], number(nodes[indexes[0]])
						if got, _ := v.Number(); v.Fault == "" && got != want || v.Fault != "" && late < 2*timeout {
							f.Fatalf("after an answer %v late, read %+v for %v", late, v, want)
						}
					})
					if err != nil {
						f.dialer.devices.beginSession()
					}
					time.Sleep(50 * time.Millisecond)
				}
				f.expect(scan, "1000", "1050", fmt.Sprint(number(nodes[2])))
			})
		}
	}
}

func TestNothingIsReadForOneTimeoutAfterATimeout(t *testing.T) {
	onLine(t, func(f *fixture) {
		scan, began := f.scan(holding(1, 0), holding(2, 0)), time.Now()
		f.silence(1)
		f.refusing(func(r wire.Request) error {
			if r.Device == 2 && time.Since(began) < 2*timeout {
				f.Errorf("the next read came after %v", time.Since(began))
			}
			return nil
		})
		f.expect(scan, "device 1 does not answer", "2000")
	})
}

func TestSilentDevicesFaultOnlyThemselvesAndAreAskedLessOften(t *testing.T) {
	for _, silent := range [][]uint8{{1}, {16}, {7, 8}, {1, 2, 3}, {9, 10, 11, 12, 13, 14, 15, 16}} {
		onLine(t, func(f *fixture) {
			scan, began := f.sixteen(), time.Now()
			f.poll(scan)
			healthy, lifeAt := time.Since(began), time.Now()
			f.session.OnProgress(func() {
				if time.Since(lifeAt) >= 3*timeout {
					f.Errorf("with %v silent, there was no sign of life for %v", silent, time.Since(lifeAt))
				}
				lifeAt = time.Now()
			})
			f.silence(silent...)
			var cycles []time.Duration
			for range 41 {
				began = time.Now()
				for i, text := range f.poll(scan) {
					if strings.HasSuffix(text, "does not answer") != slices.Contains(silent, uint8(i/2+1)) {
						f.Fatalf("with %v silent, device %d reads %s", silent, i/2+1, text)
					}
				}
				cycles, lifeAt = append(cycles, time.Since(began)), time.Now()
			}
			if slices.Sort(cycles); cycles[len(cycles)/2] > healthy {
				f.Errorf("with %v silent the median cycle is %v, and with none %v", silent, cycles[len(cycles)/2], healthy)
			}

			for _, id := range silent {
				f.bus.SetFault(id, devices.Fault{})
			}
			for began = time.Now(); strings.Contains(fmt.Sprint(f.poll(scan)), "answer"); lifeAt = time.Now() {
				if time.Since(began) > time.Duration(len(silent))*4*time.Second {
					f.Fatalf("%v have not come back", silent)
				}
			}
		})
	}
}

func TestAGatewayMayReportASilentDevice(t *testing.T) {
	onNetwork(t, unhurried, func(f *fixture) {
		scan := f.scan(holding(1, 0), holding(1, 1), holding(2, 0))
		f.refusing(func(r wire.Request) error {
			if r.Device == 1 {
				return wire.NoGatewayAnswer
			}
			return nil
		})
		f.expect(scan, "device 1 does not answer", "device 1 does not answer", "2000")
		f.refusing(func(wire.Request) error { return wire.NoGatewayPath })
		if err := scan.All(); err != errNoDevice {
			f.Errorf("with no device, the poll gives %v", err)
		}
	})
}

func TestTheLinkIsLostWhenNoDeviceAnswersAndNoPointIsBlamed(t *testing.T) {
	for _, count := range []uint8{1, 2, 16} {
		onLine(t, func(f *fixture) {
			var nodes []config.Node
			for id := range count {
				nodes = append(nodes, holding(id+1, 0))
			}
			scan := f.scan(nodes...)
			f.poll(scan)
			for id := range count {
				f.silence(id + 1)
			}
			began := time.Now()
			f.session.OnProgress(func() {
				if time.Since(began) > 6*timeout || count == 1 {
					f.Errorf("%d silent devices gave a sign of life after %v", count, time.Since(began))
				}
			})
			if err := scan.Each(func(i []int) { f.Errorf("point %v was blamed", i) }); err != errNoDevice {
				f.Fatalf("the poll gives %v", err)
			}

			// Whichever device comes back is found, although one session does not ask them all.
			f.session.OnProgress(func() {})
			f.bus.SetFault(count/2+1, devices.Fault{})
			for began = time.Now(); scan.All() != nil; time.Sleep(timeout) {
				if f.dialer.devices.beginSession(); time.Since(began) > time.Minute {
					f.Fatal("the device was not found")
				}
			}
			if v := scan.Values[count/2]; v.Fault != "" {
				f.Errorf("it reads %+v", v)
			}
		})
	}
}

func TestCloseEndsACallInFlight(t *testing.T) {
	onNetwork(t, time.Hour, func(f *fixture) {
		scan := f.scan(holding(1, 0))
		f.silence(1)
		f.refusing(func(wire.Request) error { go f.session.Close(); return nil })
		if err := scan.All(); !fatal(err) {
			f.Errorf("the poll gives %v", err)
		}
	})
}

func TestALinkThatCannotBeOpenedSaysWhy(t *testing.T) {
	address := testkit.FreeAddr(t)
	for want, settings := range map[string]config.Link{
		"cannot connect to " + address + ": connection refused": {Protocol: config.ModbusTCP, Endpoint: "modbus://" + address},
		"connection refused":           {Protocol: config.ModbusRTU, Endpoint: "modbus+rtu://" + address},
		"check its name and its cable": {Protocol: config.ModbusSerial, Endpoint: "modbus+serial://" + t.TempDir() + "/absent"},
	} {
		settings.Timeout = unhurried
		if _, err := Open(t.Context(), settings); err == nil || !strings.HasSuffix(err.Error(), want) {
			t.Errorf("%s: %v", settings.Endpoint, err)
		}
	}
}

func TestHealthyDevicesAreReadWhileACutCableIsBeingFound(t *testing.T) {
	for _, cut := range [][2]uint8{{2, 16}, {9, 16}, {1, 8}, {5, 12}, {1, 15}} {
		onLine(t, func(f *fixture) {
			scan, began := f.sixteen(), time.Now()
			f.poll(scan)
			limit := 2*time.Since(began) + 3*2*timeout // two cycles and three misses
			for id := cut[0]; id <= cut[1]; id++ {
				f.silence(id)
			}
			readAt := slices.Repeat([]time.Time{time.Now()}, len(scan.Values))
			cutAt, told := time.Now(), false
			for range 10 {
				testkit.Must(f, scan.Each(func(indexes []int) {
					for _, i := range indexes {
						if told = told || scan.Values[i].Fault != ""; !told && time.Since(cutAt) > 3*limit/2 {
							f.Fatalf("with %v silent, there is no fault after %v", cut, time.Since(cutAt))
						}
						if gap := time.Since(readAt[i]); scan.Values[i].Fault == "" && gap > limit {
							f.Fatalf("with %v silent, device %d was not read for %v", cut, i/2+1, gap)
						}
						readAt[i] = time.Now()
					}
				}))
			}
		})
	}
}

func TestGasDoesNotWaitWithTheHeartbeatForSilentDevices(t *testing.T) {
	onLine(t, func(f *fixture) {
		points := []link.Point{{Node: holding(1, 0), Last: true}, {Node: holding(1, 1)}, {Node: holding(2, 0)}, {Node: holding(3, 0)}}
		for _, p := range points {
			f.bus.Set(p.Node, 1)
		}
		f.silence(2, 3)
		var order []int
		began := time.Now()
		testkit.Must(f, link.NewScan(f.session, points).Each(func(indexes []int) {
			if order == nil && time.Since(began) > 3*timeout {
				f.Errorf("the first reading came after %v", time.Since(began))
			}
			order = append(order, indexes...)
		}))
		if order[0] != 1 || slices.Index(order, 0) != len(order)-2 {
			f.Errorf("read in the order %v", order)
		}
	})
}

func TestSeveralReadersDoNotKeepADeadLineLookingAlive(t *testing.T) {
	onLine(t, func(f *fixture) {
		scans := []*link.Scan{f.sixteen(), f.scan(holding(1, 90)), f.scan(holding(1, 99))}
		f.poll(scans[0])
		for id := range uint8(16) {
			f.silence(id + 1)
		}
		began := time.Now()
		f.session.OnProgress(func() {
			if time.Since(began) > 6*timeout {
				f.Errorf("there was a sign of life after %v", time.Since(began))
			}
		})
		var reading sync.WaitGroup
		for _, scan := range scans {
			reading.Go(func() {
				if err := scan.All(); err != errNoDevice {
					f.Errorf("the poll gives %v", err)
				}
			})
		}
		reading.Wait()
	})
}
