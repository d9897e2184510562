//go:build linux

package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"syscall"
	"time"

	"nh3guard/internal/testkit/nodeplc"
	"nh3guard/logic"
	"nh3guard/storage"
)

const manyDetectors = 1000

// fill stores made-up events in a data folder.
func fill(data string, count int) {
	store := must(storage.Open(data, storage.Options{}))
	batch := slices.Repeat([]logic.Event{{
		Time: time.Now().UTC(), Kind: logic.AlarmRaised, Alarm: "gas_alarm:AT-1", Space: "hold-0", Tag: "AT-1", PPM: new(40.0),
		Clause: "ABS 5-12-8/5.15.1 iv", Text: "Ammonia alarm in hold-0 (AT-1): 40 ppm",
	}}, 10_000)
	for range count / len(batch) {
		store.Append(batch)
		check(store.Flush(context.Background()))
	}
	check(store.Close())
}

func measureBurst(w *workshop) {
	s := w.generatedShip(manyDetectors)
	defer s.close()
	c := s.startController(w.folder())
	defer c.kill()
	s.awaitPolling(2 * time.Second)

	c.signal(syscall.SIGSTOP) // so that one poll finds them all
	for i := range manyDetectors {
		check(s.plc.Set(fmt.Sprint("AT-", i), 300))
	}
	c.signal(syscall.SIGCONT)
	time.Sleep(3 * time.Second)
	c.kill()

	record := must(s.plc.Take())
	writes := slices.DeleteFunc(record.Writes, func(w nodeplc.Write) bool { return w.Tag == nodeplc.WatchdogTag })
	requests := len(slices.CompactFunc(slices.Clone(writes), func(a, b nodeplc.Write) bool { return a.Request == b.Request }))
	fmt.Printf("%d readings in 2 batches; %d of %d outputs written in %d requests, the last %v after the last reading\n",
		len(record.Servings), len(writes), len(s.plc.Vessel().Outputs), requests,
		(writes[len(writes)-1].At - record.Servings[len(record.Servings)-1].At).Round(100*time.Microsecond))

	log, stored := must(storage.ReadLog(c.data)), map[logic.EventKind]int{}
	for query, more := (storage.Query{}), true; more; {
		page := must(log.Events(query))
		for _, event := range page.Events {
			stored[event.Kind]++
		}
		query, more = query.Resume(page), page.More
	}
	fmt.Printf("stored: %d of %d alarms, %d demands. %s\n",
		stored[logic.AlarmRaised], 2*manyDetectors, stored[logic.OutputDemanded], must(log.Verify(context.Background())).Text)
}

func measureStart(w *workshop) {
	s := w.generatedShip(manyDetectors)
	defer s.close()
	data := w.folder()
	fill(data, 1_000_000)
	var starts []time.Duration
	for range 9 {
		must(s.plc.Take())
		began := time.Now()
		c := s.startController(data)
		defer c.kill()
		await("a poll", func() bool { return len(must(s.plc.Take()).Polls) > 0 })
		starts = append(starts, time.Since(began))
		time.Sleep(time.Second)
		c.kill()
	}
	fmt.Printf("start to the first whole poll, %d detectors, a million events, after kill -9: median %.0f ms, longest %.0f ms\n",
		manyDetectors, percentile(starts, 50), percentile(starts, 100))
}

func measureSoak(w *workshop) {
	s := w.generatedShip(manyDetectors)
	defer s.close()
	c := s.startController(w.folder())
	defer c.kill()
	s.awaitPolling(time.Second)
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	go download(ctx, c.url+"/api/v1/stream")

	anyDetector := func() string { return fmt.Sprint("AT-", rand.N(manyDetectors)) }
	upset := func(value float64) func() {
		return func() {
			detector := anyDetector()
			check(s.plc.Set(detector, value))
			time.Sleep(time.Second)
			s.restore(detector)
		}
	}
	faults := []func(){
		upset(400), upset(40), upset(-500),
		func() { check(s.plc.Drop()) },
		func() { check(s.plc.Stall(2 * time.Second)) },
		func() {
			s.broker.signal(syscall.SIGSTOP)
			time.Sleep(12 * time.Second)
			s.broker.signal(syscall.SIGCONT)
		},
	}
	const periods = 10
	count := 0
	for period := range periods {
		least, most := c.residentMB(), 0.0
		for end := time.Now().Add(*soakFor / periods); time.Now().Before(end); count++ {
			faults[count%len(faults)]()
			for range 100 { // real readings never stand still
				check(s.plc.Set(anyDetector(), 5*rand.Float64()))
			}
			time.Sleep(2 * time.Second)
			must(s.plc.Take())
			now := c.residentMB()
			least, most = min(least, now), max(most, now)
		}
		fmt.Printf("to %v, %d faults: %.1f to %.1f MB\n", *soakFor*time.Duration(period+1)/periods, count, least, most)
	}
}
