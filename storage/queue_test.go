package storage

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"nh3guard/logic"
)

func TestAFullQueueKeepsTrips(t *testing.T) {
	t.Parallel()
	q := newQueue()
	q.append(events(maxWaitingEvents + 5))
	chatter := logic.Event{Kind: logic.AlarmRaised, Alarm: "gas_alarm:AT-301"}
	q.append(slices.Repeat([]logic.Event{chatter}, maxWaitingEvents/8+2))
	q.append([]logic.Event{{Kind: "login"}})
	q.append([]logic.Event{{Kind: logic.Tripped}, {Kind: logic.OutputDemanded}})

	tail := q.events[len(q.events)-3:]
	if tail[0].Alarm != chatter.Alarm || tail[1].Kind != logic.Tripped || tail[2].Kind != logic.OutputDemanded || q.dropped != 5+2+1 {
		t.Errorf("the queue ends with %+v, and dropped %d", tail, q.dropped)
	}
}

func TestANewLogBeginsWithTheDamageEvenIfEventsWait(t *testing.T) {
	t.Parallel()
	dir := filled(t, 3)
	w := newWriter(dir, Options{}.withDefaults(), newQueue())
	ok(t, w.pass())
	w.queue.append(events(1))
	ok(t, os.Remove(filepath.Join(dir, logName)))
	ok(t, w.drain())
	w.close()
	if records := all(t, must(ReadLog(dir)), Query{}); len(records) != 2 || records[0].Kind != StorageDamaged {
		t.Errorf("the new log holds %+v", records)
	}
}
