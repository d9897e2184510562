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

func percentile(values []time.Duration, percent int) float64 {
	return slices.Sorted(slices.Values(values))[(len(values)-1)*percent/100].Seconds() * 1000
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

		fmt.Printf("%d detectors, %d leaks each; ms\n%-28s %7s %7s %7s %7s %7s %6s\n", detectors, len(quiet.reactions), "", "median", "p95", "max", "gap p95", "sum", "MB")
		baseline.print("baseline", nil)
		quiet.print("nh3guard", &baseline)
		stalled.print("  loaded, disk stalled", &quiet)
		exporting.print("  loaded, export running", &quiet)
	}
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
		time.Sleep(rand.N(250 * time.Millisecond)) // at any phase of the controller's chores
		check(s.plc.Set(s.detector, 300))
		time.Sleep(seenWithin) // asking the server anything now would disturb it
		await("the trip", s.valveShut)
		await("the reset", func() bool { s.restore(s.detector); return !s.valveShut() })
	}
	into.add(must(s.plc.Take()), s)
	into.residentMB = max(into.residentMB, client.residentMB())
}

func (s *ship) valveShut() bool { return slices.Contains(must(s.plc.Acting()), s.valve) }

func (t *timings) add(record nodeplc.Record, s *ship) {
	for i := 1; i < len(record.Polls); i++ {
		t.gaps = append(t.gaps, record.Polls[i]-record.Polls[i-1])
	}
	leaks := slices.DeleteFunc(record.Servings, func(v nodeplc.Serving) bool { return v.Tag != s.detector || v.Value == 0 })
	trips := slices.DeleteFunc(record.Writes, func(w nodeplc.Write) bool { return w.Tag != s.valve || !w.Acting })
	if len(leaks) != *trials || len(trips) != *trials {
		panic(fmt.Sprintf("of %d leaks, %d were read and %d tripped", *trials, len(leaks), len(trips)))
	}
	for i, leak := range leaks {
		t.reactions = append(t.reactions, trips[i].At-leak.At)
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
