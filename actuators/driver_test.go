package actuators

import (
	"testing"
	"time"
)

func TestAReadBackFallsHalfwayBetweenPolls(t *testing.T) {
	for _, c := range []struct{ now, poll, period, wantAt time.Duration }{
		{26, 50, 50, 75},
		{54, 50, 50, 75}, // after a write
		{74, 50, 50, 75},
		{26, 50, 200, 225},
		{31, 60, 200, 210},
		{501, 1000, 200, 1500},
	} {
		const ms = time.Millisecond
		if at := c.now + untilReadBack(c.now*ms, c.poll*ms, c.period*ms)/ms; at != c.wantAt {
			t.Errorf("%d: at %d ms", c, at)
		}
	}
}
