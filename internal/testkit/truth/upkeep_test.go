package truth

import (
	"time"
)

// dying ends a controller's process, and starts it again when the act ends.
func dying(die func(*computer)) func(*world, act) (func(), bool) {
	return func(w *world, a act) (func(), bool) {
		c := w.computer(a.side)
		die(c)
		return c.start, true
	}
}

// kill may lose a reset or a stop that had not reached the disk. The trip then comes back, which the manual says.
func kill(c *computer) {
	unsaved := c.changed || c.disk.saving != nil
	c.kill()
	if !unsaved {
		return
	}
	for _, e := range c.equipment {
		if c.now-max(e.resetAt, e.stoppedAt) <= 2*tick {
			c.license(e)
		}
	}
}

func loseData(c *computer) {
	c.kill()
	c.disk = disk{}
	for _, e := range c.equipment {
		e.knownTo[pick(c.name == "a", 0, 1)] = false
	}
}

func takeBackup(w *world, a act) (func(), bool) {
	c := w.computer(a.side)
	c.backup = c.disk.saved
	return nil, c.backup != nil
}

func restoreBackup(w *world, a act) (func(), bool) {
	c := w.computer(a.side)
	if c.backup == nil {
		return nil, false
	}
	loseData(c)
	c.disk = disk{saved: c.backup, fromBackup: true}
	return c.start, true
}

// setClock makes a computer's clock wrong. Across a restart that may shorten a stop or an inhibit,
// or lengthen it by the time for which the controller was stopped, as the manual says.
func setClock(w *world, a act) (func(), bool) {
	c := w.computer(a.side)
	c.clockError, _ = time.ParseDuration(a.target)
	w.clockSet = true
	return nil, true
}

// editFile restarts a controller with a changed vessel file.
func editFile(c *computer, e edit) {
	c.stop()
	c.file = e
	c.start()
}

func rename(w *world, a act) (func(), bool) {
	c := w.computer(a.side)
	editFile(c, edit{renamed: a.target})
	return func() { editFile(c, edit{}) }, true
}

// loseInvert makes the controller take a valve's acting value for its resting one, until the file is corrected.
// Only a trip in progress can give that away: at any other time the valve may really have been rewired.
func loseInvert(w *world, a act) (func(), bool) {
	c, e := w.computer(a.side), w.output(a.target)
	e.miswired, e.corrected, e.unnoticeable = true, false, !e.owed || !w.calm(reconnecting)
	editFile(c, edit{lostInvert: a.target})
	return func() {
		editFile(c, edit{})
		e.corrected = true
	}, true
}
