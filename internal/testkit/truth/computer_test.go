package truth

import (
	"encoding/json"
	"slices"
	"time"

	"nh3guard/actuators"
	"nh3guard/controller/config"
	"nh3guard/logic"
)

var epoch = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

// computer runs one controller.
type computer struct {
	*world
	name       string
	side       logic.Side
	cables     [linkCount]cable
	clockError time.Duration
	file       edit
	disk       disk
	backup     *logic.Memory

	*process // nil while it is dead
}

// disk is a data folder. A save takes a tick to reach it.
type disk struct {
	saved, saving *logic.Memory
	fromBackup    bool
}

// process is one run of the controller.
type process struct {
	vessel    *config.Vessel
	state     *logic.State
	startedAt time.Duration
	banks     [linkCount]*actuators.Bank
	sessions  [linkCount]*session
	unfed     [linkCount]bool
	hasNews   bool        // for the other side
	changed   bool        // since the last save
	view      *logic.View // until something changes
}

func (c *computer) alive() bool { return c.process != nil }

func (c *computer) clock() time.Time { return epoch.Add(c.now) }

func (c *computer) wall() time.Time { return c.clock().Add(c.clockError) }

func (c *computer) start() {
	vessel := c.vesselFile(c.file).AsSide(c.side)
	c.process = &process{vessel: vessel, state: logic.New(vessel.Plant), startedAt: c.now}
	for i := range c.banks {
		c.banks[i] = actuators.NewBank(vessel, i)
	}
	if c.Pair {
		c.runs++
		c.state.Pair(c.side, c.runs, vessel.Hash)
	}
	if c.disk.saved != nil {
		pick(c.disk.fromBackup, c.state.RestoreHistory, c.state.Restore)(throughJSON(c.world, *c.disk.saved), c.wall())
	}
	c.step(logic.Inputs{})
	if c.disk.fromBackup {
		c.disk = disk{saved: new(c.state.Memory())}
	}
}

// stop ends the process in good order, and kill loses what has not reached the disk.
func (c *computer) stop() {
	c.disk.saved = new(c.state.Memory())
	c.kill()
}

func (c *computer) kill() { c.process, c.disk.saving = nil, nil }

func throughJSON[T any](w *world, value T) (decoded T) {
	text, err := json.Marshal(value)
	if err == nil {
		err = json.Unmarshal(text, &decoded)
	}
	if err != nil {
		w.t.Fatal(err)
	}
	return decoded
}

// run is one tick of the controller.
func (c *computer) run() {
	if c.disk.saving != nil {
		c.disk.saved, c.disk.saving = c.disk.saving, nil
	}
	for i := range linkCount {
		c.work(i)
	}
	c.step(logic.Inputs{})
	if c.changed {
		c.changed, c.disk.saving = false, new(c.state.Memory())
	}
}

func (c *computer) step(in logic.Inputs) []logic.Outcome {
	in.Now, in.Wall = c.now-c.startedAt, c.wall()
	if c.side == logic.SideB { // no two crystals agree
		in.Now += in.Now / 5000
	}
	effects := c.state.Step(in)
	if effects.DemandsChanged {
		for _, bank := range c.banks {
			bank.Demand(effects.Demands)
		}
	}
	c.unfed = [linkCount]bool{}
	copy(c.unfed[:], effects.Unfed)
	if len(effects.Events) > 0 || effects.PartnerNews || in.Commands != nil {
		c.hasNews, c.view = true, nil
	}
	for _, event := range effects.Events {
		c.changed = true
		c.trace("%s: %s %s", c.name, event.Kind, event.Text)
		if event.Kind == logic.WasReset && event.Actor != "the other controller" { // by a person
			c.noteReset(c.room(original(event.Space)), in.Partner != nil)
		}
	}
	return effects.Outcomes
}

// command is a person's request at this controller's panel.
func (c *computer) command(command logic.Command) (granted bool) {
	if !c.alive() {
		return false
	}
	command.Actor, command.Space, command.Tag = "crew at "+c.name, pick(command.Space == "", "", c.file.name(command.Space)), pick(command.Tag == "", "", c.file.name(command.Tag))
	return c.step(logic.Inputs{Commands: []logic.Command{command}})[0].Granted
}

// alarms returns what the panel lists.
func (c *computer) alarms() []logic.Alarm {
	if !c.alive() {
		return nil
	}
	if c.view == nil {
		c.view = new(c.state.View())
	}
	return c.view.Alarms
}

// told reports whether a living controller has an active alarm of that kind about a link or a tag.
func (w *world) told(kind logic.AlarmKind, name string) bool {
	return slices.ContainsFunc(w.computers, func(c *computer) bool {
		return slices.ContainsFunc(c.alarms(), func(a logic.Alarm) bool {
			return a.Active && a.Kind == kind && (name == "" || original(a.ID) == string(kind)+":"+name)
		})
	})
}
