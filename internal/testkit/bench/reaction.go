//go:build linux

package main

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"nh3guard/internal/testkit/nodeplc"
)

const openPanels = 100

// timings are measured on the server's own clock.
type timings struct {
	reactions, gaps []time.Duration
	residentMB      float64
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }

func percentile(values []time.Duration, percent int) float64 {
	return milliseconds(slices.Sorted(slices.Values(values))[(len(values)-1)*percent/100])
}

func (t *timings) median() float64 { return percentile(t.reactions, 50) }

// worst is the p95 poll gap plus the p95 reaction: the wait for a value that has just missed a poll.
func (t *timings) worst() float64 { return percentile(t.gaps, 95) + percentile(t.reactions, 95) }

func measureReaction(w *workshop) {
	for _, detectors := range []int{64, 1000} {
		s := w.generatedShip(detectors)
		defer s.close()
		var baseline, quiet, stalled, exporting timings
		// They take turns, so that a drifting machine favours none.
		for range *rounds {
			s.time(&baseline, s.startBaseline())
			s.time(&quiet, s.startController(w.folder()).process)
			s.timeUnderLoad(&stalled, true)
			s.timeUnderLoad(&exporting, false)
		}
		s.close()

		printHeading(fmt.Sprintf("%d detectors, %d leaks each", detectors, len(quiet.reactions)))
		baseline.print("baseline", nil)
		quiet.print("nh3guard", &baseline)
		stalled.print("  loaded, disk stalled", &quiet)
		exporting.print("  loaded, export running", &quiet)
	}
}

func printHeading(title string) {
	fmt.Printf("%s; ms\n%-28s %7s %7s %7s %7s %7s %6s\n", title, "", "median", "p95", "max", "gap p95", "sum", "MB")
}

func (t *timings) print(name string, against *timings) {
	fmt.Printf("%-28s %7.2f %7.2f %7.2f %7.2f %7.2f %6.0f", name, t.median(), percentile(t.reactions, 95), percentile(t.reactions, 100),
		percentile(t.gaps, 95), t.worst(), t.residentMB)
	if against != nil {
		fmt.Printf("   median x%.2f, sum x%.2f", t.median()/against.median(), t.worst()/against.worst())
	}
	fmt.Println()
}

// time starts leaks under a client, and then ends it.
func (s *ship) time(into *timings, client process) {
	defer client.kill()
	s.awaitPolling(2 * time.Second)
	for range *trials {
		s.leak(func() {})
	}
	into.add(must(s.plc.Take()), s, *trials)
	into.residentMB = max(into.residentMB, client.residentMB())
}

// leak trips the last detector's space, straight after calling before, and then resets it.
func (s *ship) leak(before func()) {
	time.Sleep(rand.N(250 * time.Millisecond)) // at any phase of the controller's chores
	before()
	check(s.plc.Set(s.detector, 300))
	time.Sleep(seenWithin) // asking the server anything now would disturb it
	await("the trip", s.valveShut)
	await("the reset", func() bool { s.restore(s.detector); return !s.valveShut() })
}

// isValve is true of either side's variable, in a pair.
func (s *ship) isValve(tag string) bool { return strings.TrimSuffix(tag, nodeplc.SideB) == s.valve }

func (s *ship) valveShut() bool { return slices.ContainsFunc(must(s.plc.Acting()), s.isValve) }

func (t *timings) add(record nodeplc.Record, s *ship, leakCount int) {
	for i := 1; i < len(record.Polls); i++ {
		t.gaps = append(t.gaps, record.Polls[i]-record.Polls[i-1])
	}
	leaks := slices.DeleteFunc(record.Servings, func(v nodeplc.Serving) bool { return v.Tag != s.detector || v.Value == 0 })
	if len(leaks) != leakCount {
		panic(fmt.Sprintf("of %d leaks, %d were read", leakCount, len(leaks)))
	}
	for _, leak := range leaks {
		trip := slices.IndexFunc(record.Writes, func(w nodeplc.Write) bool { return s.isValve(w.Tag) && w.Acting && w.At >= leak.At })
		t.reactions = append(t.reactions, record.Writes[trip].At-leak.At)
	}
}

// timeUnderLoad freezes the broker, opens panels and exports the log without a pause.
// On a stalled disk exports are refused, so it is measured both ways.
func (s *ship) timeUnderLoad(into *timings, stallDisk bool) {
	data := s.folder()
	fill(data, 100_000)
	c := s.startController(data)
	s.awaitPolling(time.Second)
	s.broker.signal(syscall.SIGSTOP)
	defer s.broker.signal(syscall.SIGCONT)
	if stallDisk {
		// The log's writer blocks when it next opens this file.
		pipe := filepath.Join(data, "pipe")
		check(syscall.Mkfifo(pipe, 0o600))
		check(os.Rename(pipe, filepath.Join(data, "events.head")))
	}

	ctx, stop := context.WithCancel(context.Background())
	var browsers sync.WaitGroup
	defer browsers.Wait()
	defer stop()
	browsers.Go(func() { download(ctx, c.url+"/api/v1/events/export") })
	for range openPanels {
		browsers.Go(func() { download(ctx, c.url+"/api/v1/stream") })
	}
	s.time(into, c.process)
}

// download reads a URL again and again. It does not unpack the reply: real browsers use their own processors.
func download(ctx context.Context, url string) {
	for ctx.Err() == nil {
		request := must(http.NewRequestWithContext(ctx, http.MethodGet, url, nil))
		request.Header.Set("Accept-Encoding", "gzip")
		response, err := http.DefaultClient.Do(request)
		if err == nil {
			_, err = io.Copy(io.Discard, response.Body)
			response.Body.Close()
		}
		if err != nil || response.StatusCode != http.StatusOK {
			time.Sleep(100 * time.Millisecond)
		}
	}
}
