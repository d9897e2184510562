//go:build linux

package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"nh3guard/controller/config"
)

// idleRounds each start the contenders anew. What a poll costs depends on whether
// another process has just woken the processor, and that stays as it was at the start.
const idleRounds = 8

// idleWarmUp lets the heap reach its steady size.
const idleWarmUp = 8 * time.Second

// measureIdle runs the contenders at the same time, since the cost of a system call drifts on a virtual machine.
func measureIdle(w *workshop) {
	text, _ := config.Example("trawler")
	external, embedded := w.newShip(string(text), true), w.newShip(string(text), false)
	defer external.close()
	defer embedded.close()
	check(errors.Join(external.plc.TimePolls("AT-101"), embedded.plc.TimePolls("AT-101")))
	bare := w.generatedShip(len(external.plc.Vessel().Detectors) + len(external.plc.Vessel().Inputs))
	defer bare.close()
	contenders := []struct {
		name   string
		ship   *ship
		start  func() process
		used   time.Duration
		ratios []float64
		mb     float64
	}{
		{name: "baseline, polling as many points", ship: bare, start: bare.startBaseline},
		{name: "example trawler, external broker", ship: external, start: func() process { return external.startController(w.folder()).process }},
		{name: "example trawler, embedded broker", ship: embedded, start: func() process { return embedded.startController(w.folder()).process }},
	}

	round := func() {
		clients, used := make([]process, len(contenders)), make([]time.Duration, len(contenders))
		for i, c := range contenders {
			time.Sleep(rand.N(50 * time.Millisecond))
			must(c.ship.plc.Take())
			clients[i] = c.start()
			defer clients[i].kill()
		}
		for _, c := range contenders {
			c.ship.awaitPolling(0)
		}
		time.Sleep(idleWarmUp)
		for i, client := range clients {
			used[i] = -client.cpuTime()
		}
		time.Sleep(*idleFor / idleRounds)
		for i, client := range clients {
			used[i] += client.cpuTime()
		}
		for i := range contenders {
			c := &contenders[i]
			c.used, c.mb = c.used+used[i], max(c.mb, clients[i].residentMB())
			c.ratios = append(c.ratios, float64(used[i])/float64(used[0]))
		}
	}
	for range idleRounds {
		round()
	}
	for _, c := range contenders {
		fmt.Printf("%s: %.2f %% of a core (x%.2f; rounds from x%.2f to x%.2f), %.0f MB\n", c.name,
			100*c.used.Seconds()/idleFor.Seconds(), float64(c.used)/float64(contenders[0].used), slices.Min(c.ratios), slices.Max(c.ratios), c.mb)
	}
}
