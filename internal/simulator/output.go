package simulator

import (
	"context"
	"fmt"
	"slices"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/simulator/plc"
)

// maxChanges bounds the record of changes. Past it, the older half is forgotten.
const maxChanges = 100_000

// output is a PLC output and the equipment of the same tag, which it drives unless the wiring is crossed.
type output struct {
	*plc.Output
	link   *link
	index  int
	tag    string
	drives *output

	acting    bool // the equipment is driven
	changedAt time.Time

	jammed, refusing, removed bool
}

// OutputState is what an engineer standing by the equipment would see.
type OutputState struct {
	// Whether each side's variable holds the acting value. A single controller is the first.
	Demanded, DemandedB bool

	Acting    bool      // the PLC drives it to act: for a controller, or for a latch of its own
	ChangedAt time.Time // zero until Acting has changed
	// Achieved is true once the effect is there. It is what a feedback node serves.
	Achieved   bool
	AchievedAt time.Time // when Achieved last changed, either way; zero until it has
}

// Change is equipment being driven to act or to rest.
type Change struct {
	Seq    int // counts from 1
	Time   time.Time
	Tag    string
	Acting bool
	// FailSafe means that the PLC did it by itself, because every watchdog had stopped.
	FailSafe bool
}

func (p *Plant) addOutputs() {
	for i, settings := range p.vessel.Plant.Outputs {
		o := &output{index: i, tag: settings.Tag, link: p.links[p.vessel.Outputs[i].Link]}
		o.Output, o.drives = o.link.program.Add(settings.Kind), o
		p.outputs, p.output[o.tag] = append(p.outputs, o), o
	}
}

func (p *Plant) outputWires(link int) []wire {
	var wires []wire
	for i, o := range p.outputs {
		wiring := &p.vessel.Outputs[i]
		for side, node := range [...]string{plc.A: wiring.Node, plc.B: wiring.NodeB} {
			if wiring.Link != link || node == "" {
				continue
			}
			wires = append(wires, wire{
				node: config.ParseNode(node), name: o.tag + sideSuffix[side], folder: p.vessel.Plant.Outputs[i].Space, removed: &o.removed,
				read: func() (float64, error) { return number(o.Demanded[side] != wiring.Invert), nil },
				write: func(on bool) error {
					if o.refusing {
						return errRefused
					}
					o.Demanded[side] = on != wiring.Invert
					p.scan(o.link)
					return nil
				},
			})
		}
	}
	return wires
}

func (p *Plant) feedbackWires(link int) []wire {
	var wires []wire
	for i, o := range p.outputs {
		wiring := &p.vessel.Outputs[i]
		if wiring.Link != link || wiring.Feedback == "" {
			continue
		}
		wires = append(wires, wire{
			node: config.ParseNode(wiring.Feedback), name: o.tag + " feedback", folder: p.vessel.Plant.Outputs[i].Space, removed: &o.removed,
			read: func() (float64, error) {
				achieved, _ := p.model.Achieved(i)
				return number(achieved), nil
			},
		})
	}
	return wires
}

// drive makes whatever is wired to an output follow it.
func (p *Plant) drive(o *output) {
	equipment, acting := o.drives, o.Driven()
	if equipment.acting == acting {
		return
	}
	equipment.acting, equipment.changedAt = acting, p.now()
	p.model.Drive(equipment.index, acting)

	change := Change{Seq: 1, Time: p.now(), Tag: equipment.tag, Acting: acting, FailSafe: acting && !o.Asked() && o.link.program.FailSafe()}
	if len(p.changes) > 0 {
		change.Seq += p.changes[len(p.changes)-1].Seq
	}
	if len(p.changes) == maxChanges {
		p.changes = slices.Delete(p.changes, 0, maxChanges/2)
	}
	p.changes = append(p.changes, change)
}

func (p *Plant) withOutput(tag string, f func(o *output)) error {
	o := p.output[tag]
	if o == nil {
		return fmt.Errorf("the vessel has no output %q", tag)
	}
	p.lock()
	defer p.mu.Unlock()
	f(o)
	return nil
}

// Output returns the state of an output's equipment.
func (p *Plant) Output(tag string) (state OutputState, err error) {
	err = p.withOutput(tag, func(o *output) {
		achieved, since := p.model.Achieved(o.index)
		state = OutputState{Demanded: o.Demanded[plc.A], DemandedB: o.Demanded[plc.B], Acting: o.acting, ChangedAt: o.changedAt, Achieved: achieved}
		if since > 0 {
			state.AchievedAt = p.began.Add(since)
		}
	})
	return state, err
}

// Changes returns, in order, every change whose Seq is greater than after.
func (p *Plant) Changes(after int) []Change {
	p.lock()
	defer p.mu.Unlock()
	from, _ := slices.BinarySearchFunc(p.changes, after+1, func(c Change, seq int) int { return c.Seq - seq })
	return slices.Clone(p.changes[from:])
}

// Follow passes every change so far to tell, and each later one soon after it happens, until ctx ends.
func (p *Plant) Follow(ctx context.Context, tell func(Change)) {
	ticker := time.NewTicker(100 * time.Millisecond)
	defer ticker.Stop()
	for seen := 0; ; {
		for _, change := range p.Changes(seen) {
			tell(change)
			seen = change.Seq
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

// Jam sticks an output's equipment where it is, or frees it.
// The PLC still takes writes, but neither the feedback nor the effect follows.
func (p *Plant) Jam(tag string, jammed bool) error {
	return p.withOutput(tag, func(o *output) {
		o.jammed = jammed
		p.model.Jam(o.index, jammed)
	})
}

// Force moves an output once from the PLC's side. The next write moves it again.
func (p *Plant) Force(tag string, acting bool) error {
	return p.withOutput(tag, func(o *output) {
		o.Demanded = [2]bool{acting, acting && p.vessel.Outputs[o.index].NodeB != ""}
		p.scan(o.link)
	})
}

// refuseWrites makes the PLC turn down writes to an output, or take them again.
func (p *Plant) refuseWrites(tag string, refusing bool) error {
	return p.withOutput(tag, func(o *output) { o.refusing = refusing })
}

// Swap crosses two outputs' wires, so that each drives the other's equipment. Each node still
// reads back what was written, and feedback stays with the equipment. A second call undoes it.
func (p *Plant) Swap(tag, otherTag string) error {
	other := p.output[otherTag]
	if other == nil {
		return fmt.Errorf("the vessel has no output %q", otherTag)
	}
	return p.withOutput(tag, func(o *output) {
		o.drives, other.drives = other.drives, o.drives
		p.drive(o)
		p.drive(other)
	})
}

// Remove takes the nodes of a detector, input or output out of the server,
// as if it had never been fitted, or puts them back.
func (p *Plant) Remove(tag string, removed bool) error {
	switch {
	case p.signal[tag] != nil:
		return p.withSignal(tag, func(s *signal) { s.removed = removed })
	case p.output[tag] != nil:
		return p.withOutput(tag, func(o *output) { o.removed = removed })
	}
	return fmt.Errorf("the vessel has no detector, input or output %q", tag)
}
