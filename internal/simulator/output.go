package simulator

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"
)

// maxChanges bounds the record of changes. Past it, the older half is forgotten.
const maxChanges = 100_000

// output is a PLC output and the equipment of the same tag, which it drives unless the wiring is crossed.
type output struct {
	index  int
	tag    string
	drives *output

	commanded bool // the node holds its acting value
	acting    bool // the equipment is driven
	changedAt time.Time

	jammed, refusing, removed bool
}

// OutputState is what an engineer standing by the equipment would see.
type OutputState struct {
	Acting    bool      // it is being driven to act, whatever `invert` says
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
}

func (p *Plant) addOutputs() {
	for i, settings := range p.vessel.Plant.Outputs {
		o := &output{index: i, tag: settings.Tag}
		o.drives = o
		p.outputs, p.output[o.tag] = append(p.outputs, o), o
	}
}

func (p *Plant) outputWires(link int) []wire {
	var wires []wire
	for i, o := range p.outputs {
		wiring := &p.vessel.Outputs[i]
		if wiring.Link != link {
			continue
		}
		wires = append(wires, wire{wiring.Node, p.vessel.Plant.Outputs[i].Space, node{
			name: o.tag, dataType: ua.TypeIDBoolean, removed: &o.removed,
			read: func(time.Time) (any, ua.StatusCode) { return o.commanded != wiring.Invert, ua.StatusOK },
			write: func(value bool, now time.Time) ua.StatusCode {
				if o.refusing {
					return ua.StatusBadNotWritable
				}
				p.command(o, value != wiring.Invert, now)
				return ua.StatusOK
			},
		}})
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
		wires = append(wires, wire{wiring.Feedback, p.vessel.Plant.Outputs[i].Space, node{
			name: o.tag + " feedback", dataType: ua.TypeIDBoolean, removed: &o.removed,
			read: func(time.Time) (any, ua.StatusCode) {
				achieved, _ := p.model.Achieved(i)
				return achieved, ua.StatusOK
			},
		}})
	}
	return wires
}

// command sets an output's node, and drives whatever is wired to it.
func (p *Plant) command(o *output, acting bool, now time.Time) {
	o.commanded = acting
	equipment := o.drives
	if equipment.acting == acting {
		return
	}
	equipment.acting, equipment.changedAt = acting, now
	p.model.Drive(equipment.index, acting)

	change := Change{Seq: 1, Time: now, Tag: equipment.tag, Acting: acting}
	if len(p.changes) > 0 {
		change.Seq += p.changes[len(p.changes)-1].Seq
	}
	if len(p.changes) == maxChanges {
		p.changes = slices.Delete(p.changes, 0, maxChanges/2)
	}
	p.changes = append(p.changes, change)
}

func (p *Plant) withOutput(tag string, f func(o *output, now time.Time)) error {
	o := p.output[tag]
	if o == nil {
		return fmt.Errorf("the vessel has no output %q", tag)
	}
	now := p.lock()
	defer p.mu.Unlock()
	f(o, now)
	return nil
}

// Output returns the state of an output's equipment.
func (p *Plant) Output(tag string) (state OutputState, err error) {
	err = p.withOutput(tag, func(o *output, _ time.Time) {
		achieved, since := p.model.Achieved(o.index)
		state = OutputState{Acting: o.acting, ChangedAt: o.changedAt, Achieved: achieved}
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
	return p.withOutput(tag, func(o *output, _ time.Time) {
		o.jammed = jammed
		p.model.Jam(o.index, jammed)
	})
}

// Force moves an output once from the PLC's side. The next write moves it again.
func (p *Plant) Force(tag string, acting bool) error {
	return p.withOutput(tag, func(o *output, now time.Time) { p.command(o, acting, now) })
}

// refuseWrites makes the PLC turn down writes to an output, or take them again.
func (p *Plant) refuseWrites(tag string, refusing bool) error {
	return p.withOutput(tag, func(o *output, _ time.Time) { o.refusing = refusing })
}

// Swap crosses two outputs' wires, so that each drives the other's equipment. Each node still
// reads back what was written, and feedback stays with the equipment. A second call undoes it.
func (p *Plant) Swap(tag, otherTag string) error {
	other := p.output[otherTag]
	if other == nil {
		return fmt.Errorf("the vessel has no output %q", otherTag)
	}
	return p.withOutput(tag, func(o *output, now time.Time) {
		o.drives, other.drives = other.drives, o.drives
		p.command(o, o.commanded, now)
		p.command(other, other.commanded, now)
	})
}

// Remove takes the nodes of a detector, input or output out of the server,
// as if it had never been fitted, or puts them back.
func (p *Plant) Remove(tag string, removed bool) error {
	switch {
	case p.signal[tag] != nil:
		return p.withSignal(tag, func(s *signal, _ time.Time) { s.removed = removed })
	case p.output[tag] != nil:
		return p.withOutput(tag, func(o *output, _ time.Time) { o.removed = removed })
	}
	return fmt.Errorf("the vessel has no detector, input or output %q", tag)
}
