package rules

import (
	"slices"
	"time"

	"nh3guard/logic"
)

// The product's own limits on detectors and links.
const (
	// minShareOfRange is the smallest set point that a detector can tell from its own drift.
	minShareOfRange = 0.005
	// overRangeMA is the most that common detectors send in a large leak.
	overRangeMA = 22

	maxPoll    = time.Second
	maxTimeout = 3 * time.Second
)

// lowestSetPoint returns the lowest set point that a detector serves in this space.
func (in *inspection) lowestSetPoint(d *logic.Detector) (ppm float64, serves bool) {
	for level := logic.LevelAlarm; level <= logic.LevelDeEnergise; level++ {
		if ppm, applies := in.setPoints[level]; applies && d.Serves(level) {
			return ppm, true
		}
	}
	return 0, false
}

func resolution(in *inspection) {
	r := in.roll("The lowest set point against the detector's range", "at least 0.5 % of the range")
	for _, d := range in.detectors {
		if ppm, serves := in.lowestSetPoint(d); serves {
			r.point(d.Tag, amount(ppm, "ppm")+" of "+amount(d.RangePPM, "ppm"), reaches(ppm, minShareOfRange*d.RangePPM), Fail,
				"Fit one with a range of "+amount(ppm/minShareOfRange, "ppm")+" or less, or limit its levels to the higher set points.")
		}
	}
	r.close()
}

// brokenLoops looks at the detectors whose value is a bare number, which says nothing of its own health.
func brokenLoops(in *inspection) {
	r := in.roll("A failed detector is seen as a fault", "a status that means fault")
	for _, d := range in.detectors {
		switch {
		case !d.Counts && !in.links[d.Link].Unrated:
		case d.Status:
			r.point(d.Tag, "has a status", true, Pass, "")
		case d.Counts:
			r.point(d.Tag, "counts with no such status", false, NotChecked,
				"Add a status for the card's error bit or fault code. On some cards a broken wire reads as 0 ppm, and on others as gas.")
		default:
			r.point(d.Tag, "a register with no such status", false, NotChecked,
				"Add its model, or a status for its fault and inhibit flags. A failed or inhibited detector may read as 0 ppm.")
		}
	}
	r.close()
}

func overRange(in *inspection) {
	r := in.roll("Over-range is seen as gas", "no fault up to "+amount(overRangeMA, "mA"))
	for _, d := range in.detectors {
		if d.FaultAboveMA > 0 {
			r.point(d.Tag, "fault above "+amount(d.FaultAboveMA, "mA"), d.FaultAboveMA >= overRangeMA, NotChecked,
				"Remove fault_above_ma, or show the surveyor that this detector sends less in a large leak. A fault trips nothing.")
		}
	}
	r.close()
}

// links checks that each link in use notices a stopped PLC, and lets the PLC notice a stopped controller.
func links(in *inspection) {
	read, written := map[string]bool{}, map[string]bool{}
	for _, d := range in.plant.Detectors {
		read[d.Link] = true
	}
	for _, input := range in.plant.Inputs {
		read[input.Link] = true
	}
	for _, o := range in.plant.Outputs {
		written[o.Link] = true
	}
	watched := slices.ContainsFunc(in.plant.Links, func(l logic.Link) bool { return l.Watchdog })
	for i := range in.plant.Links {
		link := &in.plant.Links[i]
		if !read[link.Name] && !written[link.Name] {
			continue
		}
		in.heartbeat(link, written[link.Name])
		if written[link.Name] {
			in.watchdog(link, watched)
		}
		in.atMost("The time between readings on link "+link.Name, "poll", link.Poll, maxPoll)
		in.atMost("The timeout of link "+link.Name+", which is lost after three", "its timeout and its poll", link.Timeout, maxTimeout)
	}
}

func (in *inspection) heartbeat(link *logic.Link, hasOutputs bool) {
	finding := Finding{
		Clause: own, Text: "A heartbeat on link " + link.Name, Required: "a heartbeat", Actual: "none",
		Remedy: "Add heartbeat, with a value that the PLC's program keeps changing. Without it, a stopped PLC reads as clean air.",
	}
	switch {
	case link.Heartbeat:
		finding.Actual = "a heartbeat"
		in.add(finding, Pass)
	case link.Unrated && !hasOutputs: // it may be a bus of detectors, which has no program to stop
		finding.Remedy += " If the link has only detectors and no PLC, tell the surveyor."
		in.add(finding, NotChecked)
	default:
		in.add(finding, Fail)
	}
}

func (in *inspection) watchdog(link *logic.Link, anotherHasOne bool) {
	finding := Finding{
		Clause: own, Text: "A watchdog on link " + link.Name, Required: "a watchdog", Actual: "none",
		Remedy: "Add watchdog, and program the PLC to fail safe when it stops. Without it, a stopped controller leaves the plant running unprotected.",
	}
	if in.plant.Pair { // a vessel file cannot give one to a single side
		finding.Required = "a watchdog for each side of the pair"
		finding.Remedy = "Add watchdog and watchdog_b. Without them, the PLC cannot tell which side is alive, or fail safe when both stop."
	}
	if link.Watchdog {
		finding.Actual = finding.Required
	} else if anotherHasOne {
		finding.Remedy += " Another link's watchdog does not show that this link is lost."
	}
	in.judge(finding, link.Watchdog)
}

// doubtfulNodes finds what a line that was copied, and not fully changed, leaves behind.
func doubtfulNodes(in *inspection) {
	if len(in.plant.Doubts) > 0 {
		in.add(Finding{
			Clause: own, Text: "Each signal has its own node", Required: "one meaning for each node", Actual: list(in.plant.Doubts),
			Remedy: "Correct the node, or show the surveyor that the wiring is meant to be so.",
		}, NotChecked)
	}
}
