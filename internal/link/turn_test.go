package link

import (
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

const ms = time.Millisecond

func TestARequestFollowsAPollButNeverWaitsForOne(t *testing.T) {
	for name, c := range map[string]struct{ polls, takes, want []time.Duration }{
		"polls all the time": {polls: []time.Duration{2, 52, 202, 252, 302, 452, 502}, want: []time.Duration{2, 252, 502}},
		"no poll ends":       {want: []time.Duration{37, 287, 537}},
		"the polls stop":     {polls: []time.Duration{2, 52}, want: []time.Duration{2, 287, 537}},
		"a slow request":     {takes: []time.Duration{600}, want: []time.Duration{37, 637, 787}},
	} {
		synctest.Test(t, func(t *testing.T) {
			var turns Turns
			began, enough := time.Now(), errors.New("enough")
			for _, at := range c.polls {
				time.AfterFunc(at*ms, turns.Polled)
			}
			var got []time.Duration
			err := turns.Every(t.Context(), began.Add(37*ms), 250*ms, func() error {
				if got = append(got, time.Since(began)/ms); len(got) == len(c.want) {
					return enough
				} else if len(got) <= len(c.takes) {
					time.Sleep(c.takes[len(got)-1] * ms)
				}
				return nil
			})
			if err != enough || !slices.Equal(got, c.want) {
				t.Errorf("%s: it went at %d ms and gave %v, want %d", name, got, err, c.want)
			}
		})
	}
}

func TestAWaitForATurnCanBeCutShortAndLeavesNothingBehind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var turns Turns
		began, written := time.Now(), make(chan struct{})
		time.AfterFunc(10*ms, func() { close(written) })
		if turns.Await(t.Context(), began.Add(time.Second), written) || time.Since(began) != 10*ms || len(turns.waiting) > 0 {
			t.Errorf("it returned after %v, with %d still waiting", time.Since(began), len(turns.waiting))
		}
	})
}
