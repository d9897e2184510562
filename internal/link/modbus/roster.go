package modbus

import (
	"cmp"
	"maps"
	"slices"
	"sync"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/link/modbus/wire"
)

const (
	// leastPause is the shortest time between two requests to something that has failed.
	leastPause = 2 * time.Second
	// pauseFactor leaves the line to the healthy devices for that many times as long as the failed ones take.
	pauseFactor = 5
	// patientMisses may come in a row before the link stops giving signs of life.
	patientMisses = 3
)

// roster is what is known of a link's devices. A device is answering; or in doubt,
// after a miss; or suspended, once it has missed again while the link was alive.
type roster struct {
	mu      sync.Mutex
	devices map[uint8]*device
	heard   bool      // anything has come from any device, in this session
	misses  int       // since anything last came
	retryAt time.Time // before this nothing suspended is tried, so that such tries do not come together
}

type device struct {
	id    uint8
	nodes []config.Node // to test it with; the first is the next to be used

	answeredAt time.Time
	missedAt   time.Time // zero once it has answered
	doubted    bool      // it has missed since it last answered, in this session
	alone      bool      // no device has been heard since the first of those misses
	sought     bool      // it is being asked as a witness, so another search asks another
	unheard    int       // its misses since any device was heard
	suspension
	// unwritten holds the writes that it did not answer, and when each may be tried again.
	unwritten map[switching]suspension
}

type switching struct {
	node config.Node
	on   bool
}

// suspension holds back the requests to a device, or for a block, that has failed. The zero value holds nothing back.
type suspension struct {
	why        string
	since, due time.Time
}

func newRoster() *roster { return &roster{devices: map[uint8]*device{}} }

// with runs f on a device, with the lock held.
func (r *roster) with(id uint8, f func(*device)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.devices[id] == nil {
		r.devices[id] = &device{id: id, unwritten: map[switching]suspension{}}
	}
	f(r.devices[id])
}

func (r *roster) enrol(node config.Node) {
	node.Bit = config.Whole
	r.with(node.Device, func(d *device) {
		if !slices.Contains(d.nodes, node) {
			d.nodes = append(d.nodes, node)
		}
	})
}

// beginSession forgets the misses for which the old connection may have been to blame.
func (r *roster) beginSession() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.heard, r.misses = false, 0
	for _, d := range r.devices {
		d.doubted, d.alone, d.sought, d.unheard = false, false, false, 0
		clear(d.unwritten)
	}
}

// note takes in the result of a request. It reports whether there is reason to think that the link is alive.
func (r *roster) note(id uint8, err error) (alive bool) {
	r.with(id, func(d *device) {
		now := time.Now()
		if d.sought = false; unanswered(err) {
			d.missedAt, d.doubted, d.alone = now, true, d.alone || !d.doubted
		} else {
			if d.why != "" {
				clear(d.unwritten)
			}
			d.answeredAt, d.missedAt, d.doubted, d.suspension = now, time.Time{}, false, suspension{}
		}
		if err == ErrSilent {
			d.unheard++
			r.misses++
			untried := r.count(func(d *device) bool { return d.why == "" && d.unheard == 0 })
			alive = r.heard && untried > 0 && r.misses <= patientMisses
			return
		}
		r.heard, r.misses, alive = true, 0, true
		for _, other := range r.devices {
			other.alone, other.unheard = false, 0
		}
	})
	return alive
}

func isUnheard(d *device) bool { return d.unheard > 0 }

func (r *roster) count(test func(*device) bool) (n int) {
	for _, d := range r.devices {
		if test(d) {
			n++
		}
	}
	return n
}

// state returns a device's suspension, and whether it has missed since it last answered.
func (r *roster) state(id uint8) (s suspension, doubted bool) {
	r.with(id, func(d *device) { s, doubted = d.suspension, d.doubted })
	return s, doubted
}

func (r *roster) answering(id uint8) bool {
	s, doubted := r.state(id)
	return s.why == "" && !doubted
}

// severalUnheard reports whether more than one device has missed since any was heard.
func (r *roster) severalUnheard() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.count(isUnheard) > 1
}

// witness names the device most likely to show that the link has been alive since a suspect first missed.
// Proven means that none is needed, and !found that every device has had its two chances.
func (r *roster) witness(suspect uint8) (id uint8, proven, found bool) {
	r.with(suspect, func(d *device) {
		proven = !d.alone
		candidates := slices.DeleteFunc(slices.Collect(maps.Values(r.devices)), func(d *device) bool { return d.unheard > 1 })
		if found = len(candidates) > 0; !found || proven {
			return
		}
		if free := slices.DeleteFunc(slices.Clone(candidates), func(d *device) bool { return d.sought }); len(free) > 0 {
			candidates = free
		}
		best := slices.MinFunc(candidates, func(a, b *device) int {
			return cmp.Or(a.missedAt.Compare(b.missedAt), b.answeredAt.Compare(a.answeredAt), cmp.Compare(b.id, a.id))
		})
		id, best.sought = best.id, true
	})
	return id, proven, found
}

// test returns the smallest request for a device, outside one that has failed if it can. It uses the nodes in
// turn, since some devices do not answer a request for an address that they do not have.
func (r *roster) test(id uint8, failed wire.Request) (test wire.Request) {
	r.with(id, func(d *device) {
		i := max(0, slices.IndexFunc(d.nodes, func(n config.Node) bool {
			return n.Table != failed.Table || n.Address < failed.Address || int(n.Address) >= int(failed.Address)+failed.Count
		}))
		node := d.nodes[i]
		test, d.nodes = wire.Read(node), append(slices.Delete(d.nodes, i, i+1), node)
	})
	return test
}

// mayRetry reports whether it is the turn of something suspended, and if so takes that turn.
func (r *roster) mayRetry(s suspension, cost time.Duration) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	now := time.Now()
	if now.Before(s.due) || now.Before(r.retryAt) {
		return false
	}
	r.retryAt = now.Add(3 * cost)
	return true
}

// retried frees the next turn, after a try that cost the others nothing.
func (r *roster) retried() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.retryAt = time.Time{}
}

// prolong follows one more miss of a request that holds up the line for that long. The pause grows
// with the time for which it has failed, so that a few lost frames do not cost what a dead device does.
func (r *roster) prolong(s suspension, why string, cost time.Duration) suspension {
	r.mu.Lock()
	defer r.mu.Unlock()
	now := time.Now()
	since := s.since
	if now.Sub(s.due) > time.Minute { // it is new, or was not needed again
		since = now
	}
	failed := max(1, r.count(func(d *device) bool { return !d.missedAt.IsZero() }))
	pause := min(now.Sub(since), pauseFactor*cost*time.Duration(failed))
	return suspension{why, since, now.Add(max(leastPause, 2*cost, pause))}
}
