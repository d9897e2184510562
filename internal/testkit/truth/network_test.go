package truth

import (
	"time"

	"nh3guard/logic"
)

// channel carries one side's messages to the other.
type channel struct {
	cut       int // above zero, messages are lost
	delay     time.Duration
	repeating bool
	queue     []message
	old       []*logic.Share // every one that has been delivered
}

type message struct {
	due   time.Duration
	share *logic.Share
}

// carryMessages sends each side's share when the controller would, and delivers those that are due.
func (w *world) carryMessages() {
	for i, from := range w.sides() {
		ch, to := &w.network[i], w.sides()[1-i]
		if from.alive() && (from.hasNews || w.now%(2*tick) == 0) && ch.cut == 0 {
			share := from.state.Share()
			if from.hasNews && w.now%time.Second == 0 { // the encoding is too slow for every one
				share = throughJSON(w, share)
			}
			ch.queue, from.hasNews = append(ch.queue, message{w.now + ch.delay, share}), false
		}
		for ; len(ch.queue) > 0 && ch.queue[0].due <= w.now; ch.queue = ch.queue[1:] {
			share := ch.queue[0].share
			if ch.cut > 0 || !to.alive() {
				continue
			}
			to.step(logic.Inputs{Partner: share})
			if ch.old = append(ch.old, share); ch.repeating {
				to.step(logic.Inputs{Partner: ch.old[int(w.now/tick)*7%len(ch.old)]})
			}
		}
	}
}
