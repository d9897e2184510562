package simulator

import "time"

// Status is everything that is amiss in the simulated plant.
// Its lists are in the vessel file's order, and never null.
type Status struct {
	Gas      []Gas    `json:"gas"`
	Held     []Held   `json:"held"`
	Failed   []string `json:"failed"`
	Offline  []string `json:"offline"`
	Jammed   []string `json:"jammed"`
	Refusing []string `json:"refusing"`
	Swapped  []string `json:"swapped"`
	Removed  []string `json:"removed"`
	Cut      []string `json:"cut"`
	Frozen   []string `json:"frozen"`    // links whose heartbeat has stopped
	FailSafe []string `json:"fail_safe"` // links whose PLC has latched its fail-safe state
	// AwaitingStart holds the outputs that no controller demands, and that act until the PLC's start command.
	AwaitingStart []string `json:"awaiting_start"`
}

// Gas is a space that is leaking, or has not yet cleared.
type Gas struct {
	Space         string  `json:"space"`
	LeakKgPerHour float64 `json:"leak_kg_per_hour"` // now, which is less once it is being starved
	PPM           float64 `json:"ppm"`              // the truth, not a reading
}

// Held is a pinned detector or input.
type Held struct {
	Tag   string  `json:"tag"`
	Value float64 `json:"value"`
}

// Status returns what is amiss now.
func (p *Plant) Status() Status {
	p.lock()
	defer p.mu.Unlock()
	status := Status{
		Gas: []Gas{}, Held: []Held{}, Failed: []string{}, Jammed: []string{}, Refusing: []string{},
		Swapped: []string{}, Removed: []string{}, Cut: []string{}, Frozen: []string{},
		Offline: []string{}, FailSafe: []string{}, AwaitingStart: []string{},
	}
	note := func(list *[]string, name string, amiss bool) {
		if amiss {
			*list = append(*list, name)
		}
	}
	for i, space := range p.vessel.Plant.Spaces {
		if gas := (Gas{space.ID, p.model.Leak(i), p.model.PPM(i)}); gas.LeakKgPerHour > 0 || gas.PPM > 0 {
			status.Gas = append(status.Gas, gas)
		}
	}
	for _, s := range p.signals {
		if s.held != nil {
			status.Held = append(status.Held, Held{s.tag, *s.held})
		}
		note(&status.Failed, s.tag, s.failed)
		note(&status.Offline, s.tag, s.offline)
		note(&status.Removed, s.tag, s.removed)
	}
	for _, o := range p.outputs {
		note(&status.AwaitingStart, o.tag, o.Driven() && !o.Asked())
		note(&status.Jammed, o.tag, o.jammed)
		note(&status.Refusing, o.tag, o.refusing)
		note(&status.Swapped, o.tag, o.drives != o)
		note(&status.Removed, o.tag, o.removed)
	}
	for _, l := range p.links {
		note(&status.FailSafe, l.name, l.program.FailSafe())
		note(&status.Cut, l.name, l.cut)
		note(&status.Frozen, l.name, l.frozen)
	}
	return status
}

// Restore ends every leak and fault, and clears the air at once. Outputs stay as they were written.
// Each PLC is given its start command, as soon as it accepts one.
func (p *Plant) Restore() {
	p.lock()
	defer p.mu.Unlock()
	p.model.Clear()
	for _, s := range p.signals {
		s.held, s.failed, s.offline, s.removed, s.pressedUntil = nil, false, false, false, time.Time{}
	}
	for _, o := range p.outputs {
		o.jammed, o.refusing, o.removed, o.drives = false, false, false, o
		p.model.Jam(o.index, false)
	}
	for _, l := range p.links {
		l.frozen, l.startAsked = false, true
		l.setCut(false)
		p.scan(l)
	}
}
