package refusals

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"nh3guard/controller"
	"nh3guard/dashboards/internal/displaytest"
	"nh3guard/logic"
)

func TestAFloodIsCountedAndLoggingResumes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sink := displaytest.NewController(controller.Snapshot{})
		log := New(sink.Record, "anonymous")
		go log.Run(t.Context())
		for range 1000 {
			log.Record(logic.Event{Kind: logic.CommandRefused})
		}
		time.Sleep(interval + time.Second)
		log.Record(logic.Event{Kind: logic.CommandRefused, Text: "later"})

		events := sink.Events()
		if len(events) != burst+2 {
			t.Fatalf("logged %d events", len(events))
		}
		if count, last := events[burst], events[burst+1]; !strings.Contains(count.Text, ": 970.") || last.Text != "later" {
			t.Errorf("the log ends with %+v and %+v", count, last)
		}
	})
}
