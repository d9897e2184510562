package modbus

import (
	"cmp"
	"slices"
	"time"

	"nh3guard/internal/link"
	"nh3guard/internal/link/modbus/wire"
)

const (
	// rejoinAfter is how long a refused request stays split.
	rejoinAfter = time.Minute
	// secondChances are the devices that may miss twice in one poll. When more than that miss, a cable
	// is cut: each is then a fault at its first miss, and does not go on showing its last reading.
	secondChances = 3
)

type reader struct {
	session *session
	points  []link.Point
	blocks  []*block
}

func (s *session) NewReader(points []link.Point) link.Reader {
	for _, p := range points {
		s.devices.enrol(p.Node)
	}
	return &reader{s, points, plan(points)}
}

// poll is one call of Read. Whatever has failed waits until the rest has been read.
//
// Each miss holds up the line, and a cut cable makes many. So what has been read is read again between
// misses, and a leak that a healthy detector sees does not wait until every silent device has been found.
type poll struct {
	errand
	points  []link.Point
	values  []link.Value
	arrived func([]int)

	ready, held, last []*block
	done, again       []*block // read since the last miss, and before it
	chances, misses   int
}

func (r *reader) Read(values []link.Value, arrived func([]int)) error {
	p := poll{errand: r.session.begin(), points: r.points, values: values, arrived: arrived, chances: secondChances}
	p.queue(r.blocks)
	for _, b := range p.last { // gas must not wait with the heartbeat that it is read with
		others := slices.DeleteFunc(slices.Clone(b.indexes), func(i int) bool { return p.points[i].Last })
		if len(others) > 0 && b.why == "" {
			p.done = append(p.done, &block{request: b.request, indexes: others})
		}
	}
	for len(p.ready)+len(p.held)+len(p.last) > 0 {
		var err error
		switch {
		case p.missed:
			p.turnRound()
		case len(p.again) > 0:
			err = p.refresh(take(&p.again))
		case len(p.ready) > 0 && (p.chances > 0 || len(p.held) == 0):
			err = p.try(take(&p.ready))
		case len(p.held) > 0:
			now := time.Now() // what failed last is the likeliest to answer
			slices.SortStableFunc(p.held, func(a, b *block) int { return p.failedAt(b, now).Compare(p.failedAt(a, now)) })
			err = p.retry(take(&p.held))
		default:
			err = p.try(take(&p.last))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// turnRound goes on from the other end of the line, since the devices beyond a cut tend to be neighbours.
func (p *poll) turnRound() {
	slices.Reverse(p.ready)
	slices.Reverse(p.again)
	p.again, p.done, p.missed = append(p.again, p.done...), nil, false
}

// refresh reads a block again. If that fails, its earlier values stand, and the next poll finds out why.
func (p *poll) refresh(b *block) error {
	if !p.devices.answering(b.request.Device) {
		return nil
	}
	words, err := p.read(b.request)
	switch {
	case err == nil:
		return p.finish(b, words, nil)
	case fatal(err):
		return err
	case unanswered(err) && p.devices.severalUnheard():
		return p.proveLink(b.request.Device)
	}
	return nil
}

func take(queue *[]*block) (first *block) {
	first, *queue = (*queue)[0], (*queue)[1:]
	return first
}

func (p *poll) queue(blocks []*block) {
	for _, b := range blocks {
		if b.parts != nil && !b.due.IsZero() && time.Now().After(b.due) {
			b.parts, b.suspension = nil, suspension{}
		}
		switch {
		case b.parts != nil:
			p.queue(b.parts)
		case b.last:
			p.last = append(p.last, b)
		default:
			p.ready = append(p.ready, b)
		}
	}
}

func (p *poll) failedAt(b *block, now time.Time) time.Time {
	device, _ := p.devices.state(b.request.Device)
	return cmp.Or(device.since, b.since, now)
}

// try reads a block, unless it or its device has failed before.
func (p *poll) try(b *block) error {
	id := b.request.Device
	if b.why != "" || !p.devices.answering(id) {
		p.held = append(p.held, b)
		return nil
	}
	words, err := p.read(b.request)
	if !unanswered(err) {
		return p.finish(b, words, err)
	}
	if p.misses++; p.misses > secondChances {
		p.chances = 0
	}
	if p.held = append(p.held, b); p.devices.severalUnheard() {
		return p.proveLink(id)
	}
	return nil
}

// retry reads a block that has failed, or whose device has, if it is time to.
func (p *poll) retry(b *block) error {
	why, err := p.testDevice(b)
	if err != nil {
		return err
	}
	if why == "" && b.why != "" && !p.devices.mayRetry(b.suspension, p.missCost()) {
		why = b.why
	}
	if why != "" {
		p.fault(b, why)
		return nil
	}
	words, err := p.read(b.request)
	if !unanswered(err) {
		return p.finish(b, words, err)
	}
	// If the device still answers other requests, the trouble is with this one.
	if why, failed := p.testDevice(b); failed != nil {
		return failed
	} else if why != "" {
		p.fault(b, why)
	} else if b.parts = b.split(p.points); b.parts != nil {
		b.suspension = suspension{}
		p.queue(b.parts)
	} else {
		b.suspension = p.devices.prolong(b.suspension, explain(b.request.Device, err), p.missCost())
		p.fault(b, b.why)
	}
	return nil
}

// testDevice finds out whether a block's device answers, and if not suspends it and says why.
func (p *poll) testDevice(b *block) (why string, err error) {
	id := b.request.Device
	state, _ := p.devices.state(id)
	suspended := state.why != ""
	if suspended && !p.devices.mayRetry(state, p.missCost()) {
		return state.why, nil
	}
	if !suspended {
		// Its second chance counts only on a link that is known to work.
		if err := p.proveLink(id); err != nil || p.devices.answering(id) {
			return "", err
		}
	}
	result := ErrSilent
	if suspended || p.chances > 0 {
		_, result = p.read(p.devices.test(id, b.request))
	}
	switch {
	case fatal(result):
		return "", result
	case !unanswered(result):
		if suspended {
			p.devices.retried()
		}
		return "", nil
	case !suspended:
		p.chances--
	}
	state = p.devices.prolong(state, explain(id, result), p.missCost())
	p.devices.with(id, func(d *device) {
		if !d.missedAt.IsZero() { // or it has just answered another reader
			d.suspension, why = state, state.why
		}
	})
	return why, nil
}

// finish deals with an answer, a refusal or the end of the line.
func (p *poll) finish(b *block, words []uint16, err error) error {
	if fatal(err) {
		return err
	}
	b.suspension = suspension{}
	if err == nil {
		for _, i := range b.indexes {
			p.values[i] = b.value(p.points[i], words)
		}
		if p.arrived(b.indexes); !b.last {
			p.done = append(p.done, b)
		}
		return nil
	}
	if err != wire.DeviceBusy {
		b.parts = b.split(p.points)
	}
	if b.parts == nil {
		p.fault(b, explain(b.request.Device, err))
		return nil
	}
	b.due = time.Now().Add(rejoinAfter)
	p.queue(b.parts)
	return nil
}

func (p *poll) fault(b *block, why string) {
	for _, i := range b.indexes {
		p.values[i] = link.Fault(why)
	}
	p.arrived(b.indexes)
}
