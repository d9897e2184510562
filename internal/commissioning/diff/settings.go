package diff

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"nh3guard/controller/config"
	"nh3guard/logic"
)

// subject compares the keys of one thing that both files have.
type subject struct {
	*comparison
	name string
	tags []string
}

// key reports a value that differs.
func (s subject) key(kind Kind, key string, before, after any) {
	if old, value := show(before), show(after); old != value {
		s.add(kind, fmt.Sprintf("%s: %s changes from %s to %s.", s.name, key, old, value), s.tags...)
	}
}

// safeguard is for a key that protects by being there.
func (s subject) safeguard(key, before, after string) {
	kind := Change
	if before == "" || after == "" {
		kind = worseIf(after == "")
	}
	s.key(kind, key, before, after)
}

// wait is for a time that protects by being short.
func (s subject) wait(key string, before, after time.Duration) {
	s.key(worseIf(after > before), key, before, after)
}

// unlisted notes that settings differ which are too many, or too private, to print.
func (s subject) unlisted(kind Kind, what string, before, after any) {
	if !reflect.DeepEqual(before, after) {
		s.add(kind, s.name+": a change to "+what+".", s.tags...)
	}
}

func show(value any) string {
	switch v := reflect.ValueOf(value); {
	case v.Kind() == reflect.Pointer && !v.IsNil():
		return show(v.Elem().Interface())
	case v.Kind() == reflect.Pointer, (v.Kind() == reflect.String || v.Kind() == reflect.Slice) && v.Len() == 0:
		return "none"
	}
	return fmt.Sprint(value)
}

// match visits each item of both lists by name, with nil on the side that lacks it.
func match[T any](before, after []T, name func(*T) string, visit func(old, item *T)) {
	unmatched := map[string]*T{}
	for i := range after {
		unmatched[name(&after[i])] = &after[i]
	}
	for i := range before {
		visit(&before[i], unmatched[name(&before[i])])
		delete(unmatched, name(&before[i]))
	}
	for i := range after {
		if unmatched[name(&after[i])] != nil {
			visit(nil, &after[i])
		}
	}
}

func (c *comparison) points() {
	name := func(p *point) string { return p.role + " " + *p.tag }
	match(pointsOf(c.before), pointsOf(c.after), name, func(old, p *point) {
		switch {
		case p == nil:
			c.add(Loss, name(old)+" is removed from "+*old.space+".", *old.tag)
			return
		case old == nil:
			c.add(Gain, name(p)+" is added to "+*p.space+".", *p.tag)
			return
		}
		s := subject{c, *p.tag, []string{*p.tag}}
		s.key(Change, "space", old.space, p.space)
		s.key(Change, "link", old.link, p.link)
		s.key(Change, "node", old.wiring.Node, p.wiring.Node)
		switch p.role {
		case "Detector":
			s.detector(old.index, p.index)
		case "Input":
			s.input(&c.before.Plant.Inputs[old.index], &c.after.Plant.Inputs[p.index])
		default:
			s.output(old.index, p.index)
		}
	})
}

func (s subject) detector(i, j int) {
	old, d := &s.before.Plant.Detectors[i], &s.after.Plant.Detectors[j]
	s.key(Change, "range_ppm", old.RangePPM, d.RangePPM)
	s.key(Change, "levels", levels(old), levels(d))
	s.key(Change, "exhaust_duct", old.ExhaustDuct, d.ExhaustDuct)
	oldWiring, wiring := &s.before.Detectors[i], &s.after.Detectors[j]
	s.key(Change, "signal", oldWiring.Signal, wiring.Signal)
	s.key(Change, "raw_range", oldWiring.RawRange, wiring.RawRange)
	s.key(Change, "fault_below_ma", oldWiring.FaultBelowMA, wiring.FaultBelowMA)
	s.key(Change, "fault_above_ma", oldWiring.FaultAboveMA, wiring.FaultAboveMA)
	match(s.before.Statuses[d.Tag], s.after.Statuses[d.Tag], statusRule, func(old, status *config.Status) {
		if status == nil {
			s.add(Loss, s.name+": a status is removed: "+statusRule(old)+".", s.tags...)
		} else if old == nil {
			s.add(Gain, s.name+": a status is added: "+statusRule(status)+".", s.tags...)
		}
	})
	s.key(Note, "position", old.Position, d.Position)
	s.key(Note, "above", old.Above, d.Above)
	s.key(Note, "calibration_interval", old.CalibrationInterval, d.CalibrationInterval)
	s.key(Note, "serial_number", oldWiring.SerialNumber, wiring.SerialNumber)
}

func levels(d *logic.Detector) []logic.Level {
	all := []logic.Level{logic.LevelAlarm, logic.LevelShutdown, logic.LevelDeEnergise}
	return slices.DeleteFunc(all, func(level logic.Level) bool { return !d.Serves(level) })
}

func statusRule(status *config.Status) string {
	sorted := func(values []float64) string {
		return strings.Trim(fmt.Sprint(slices.Sorted(slices.Values(values))), "[]")
	}
	holds := "is not 0"
	if len(status.Values) > 0 {
		holds = "is one of " + sorted(status.Values)
	} else if len(status.Unless) > 0 {
		holds = "is not one of " + sorted(status.Unless)
	}
	return fmt.Sprintf("%s when %s %s", status.Means, cmp.Or(status.Node, "its own value"), holds)
}

func (s subject) input(old, input *logic.Input) {
	s.key(Change, "kind", old.Kind, input.Kind)
	s.key(Change, "invert", old.Invert, input.Invert)
	limit := func(key string, before, after *float64, outward float64) {
		kind := Change // where it may have become a contact, or alarms inside its limits
		if before != nil && after != nil && !old.Invert && !input.Invert {
			kind = worseIf((*after-*before)*outward > 0)
		} else if after == nil && (input.Low != nil || input.High != nil) && !input.Invert {
			kind = Loss
		}
		s.key(kind, key, before, after)
	}
	limit("low", old.Low, input.Low, -1)
	limit("high", old.High, input.High, +1)
	s.wait("delay", old.Delay, input.Delay)
	s.key(Note, "unit", old.Unit, input.Unit)
}

// output leaves after, also_from and standby_for to the matrix, which shows what they do.
func (s subject) output(i, j int) {
	old, o := &s.before.Plant.Outputs[i], &s.after.Plant.Outputs[j]
	oldWiring, wiring := &s.before.Outputs[i], &s.after.Outputs[j]
	s.key(Change, "kind", old.Kind, o.Kind)
	s.key(Change, "line", old.Line, o.Line)
	s.key(Change, "invert, which makes it work the other way,", oldWiring.Invert, wiring.Invert)
	s.safeguard("feedback", oldWiring.Feedback, wiring.Feedback)
	if old.Feedback && o.Feedback {
		s.wait("within", old.Within, o.Within)
	}
	if s.before.Plant.Pair && s.after.Plant.Pair {
		s.key(Change, "node_b", oldWiring.NodeB, wiring.NodeB)
	}
}

func (c *comparison) spaces() {
	match(c.before.Plant.Spaces, c.after.Plant.Spaces, func(s *logic.Space) string { return s.ID }, func(old, space *logic.Space) {
		if old == nil || space == nil {
			return // its points say so
		}
		s := subject{comparison: c, name: "Space " + space.ID}
		s.key(Change, "kind", old.Kind, space.Kind)
		s.key(Change, "serves", old.Serves, space.Serves)
		s.wait("confirm_within", old.ConfirmWithin, space.ConfirmWithin)
		slower := space.RisePPMPerMin == 0 || old.RisePPMPerMin > 0 && space.RisePPMPerMin > old.RisePPMPerMin
		s.key(worseIf(slower), "rise_ppm_min", old.RisePPMPerMin, space.RisePPMPerMin)
		s.key(Note, "name", old.Name, space.Name)
		s.key(Note, "class_approval", old.ClassApproval, space.ClassApproval)
		s.unlisted(Note, "its design figures", old.Design, space.Design)
		s.unlisted(Note, "its guidance", old.Guidance, space.Guidance)
	})
}

func (c *comparison) links() {
	match(c.before.Links, c.after.Links, func(l *config.Link) string { return l.Name }, func(old, link *config.Link) {
		if old == nil || link == nil {
			name, what := cmp.Or(old, link).Name, "added"
			if link == nil {
				what = "removed"
			}
			c.add(Change, "Link "+name+" is "+what+".")
			return
		}
		s := subject{comparison: c, name: "Link " + link.Name}
		s.key(Change, "endpoint", old.Endpoint, link.Endpoint)
		s.safeguard("heartbeat", old.Heartbeat, link.Heartbeat)
		s.safeguard("watchdog", old.Watchdog, link.Watchdog)
		s.safeguard("watchdog_b", old.WatchdogB, link.WatchdogB)
		s.wait("timeout", old.Timeout, link.Timeout)
		s.wait("poll", cmp.Or(old.Poll, c.before.Poll), cmp.Or(link.Poll, c.after.Poll))
		s.safeguard("security", protection(old), protection(link))
		s.key(Change, "server_fingerprint", old.ServerFingerprint, link.ServerFingerprint)
		s.key(Change, "username", old.Login.Username, link.Login.Username)
		s.key(Change, "baud, parity or stop_bits", old.Serial, link.Serial)
	})
}

func protection(link *config.Link) string {
	if link.Security == config.SecurityNone {
		return ""
	}
	return string(link.Security)
}

// vessel leaves out the paths of files, which depend on where each vessel file is kept.
func (c *comparison) vessel() {
	old, v := c.before, c.after
	s := subject{comparison: c, name: "Vessel"}
	s.key(Change, "rules", old.Plant.Rules.Name, v.Plant.Rules.Name)
	s.key(worseIf(v.Plant.Timing.ClearAfter < old.Plant.Timing.ClearAfter), "clear_after", old.Plant.Timing.ClearAfter, v.Plant.Timing.ClearAfter)
	s.wait("silence_for", old.Plant.Timing.SilenceFor, v.Plant.Timing.SilenceFor)
	s.wait("escalate_after", old.Plant.Timing.EscalateAfter, v.Plant.Timing.EscalateAfter)
	s.safeguard("pair", strings.TrimSpace(old.Pair.A+" "+old.Pair.B), strings.TrimSpace(v.Pair.A+" "+v.Pair.B))
	s.safeguard("bridge.tcp_listen", old.Bridge.TCPListen, v.Bridge.TCPListen)
	s.safeguard("bridge.udp_send", old.Bridge.UDPSend, v.Bridge.UDPSend)
	s.safeguard("bridge.udp_listen", old.Bridge.UDPListen, v.Bridge.UDPListen)
	s.safeguard("modbus.listen", old.Modbus.Listen, v.Modbus.Listen)
	s.key(worseIf(v.GasTest.TolerancePercent > old.GasTest.TolerancePercent), "gas_test.tolerance_percent", old.GasTest.TolerancePercent, v.GasTest.TolerancePercent)
	s.key(Change, "gas_test.zero_ppm", old.GasTest.ZeroPPM, v.GasTest.ZeroPPM)
	s.wait("gas_test.t90", old.GasTest.T90, v.GasTest.T90)
	s.wait("gas_test.interval", old.GasTest.Interval, v.GasTest.Interval)

	s.key(Note, "id", old.ID, v.ID)
	s.key(Note, "name", old.Name, v.Name)
	s.key(Note, "length_m", old.Plant.LengthM, v.Plant.LengthM)
	s.key(Note, "mqtt.broker", old.MQTT.Broker, v.MQTT.Broker)
	s.unlisted(Note, "its particulars", old.Particulars, v.Particulars)
	s.unlisted(Note, "its guidance", old.Plant.Guidance, v.Plant.Guidance)
	s.unlisted(Note, "storage", old.Storage, v.Storage)
}
