package config

import "fmt"

// readStatuses reads a detector's status rules.
func readStatuses(detector *section, point Point) []Status {
	items := detector.list("status")
	if len(items) > maxStatuses {
		detector.fail("status", fmt.Sprintf("status has more rules than the limit of %d", maxStatuses), "put several values in one rule")
		return nil
	}
	var statuses []Status
	for _, item := range items {
		s := detector.open("status", detector.label+" status", item.Line, resolve(item))
		s.within = detector
		status := Status{
			Node:   s.node("node", point.Link, shared),
			Values: s.numbers("values"),
			Unless: s.numbers("unless"),
			Means:  requireOneOf(s, "means", MeansFault, MeansUncertain, MeansOffline, MeansOverRange),
		}
		ownValue := !s.has("node") || status.Node != "" && status.Node == point.Node
		switch {
		case s.has("values"):
			s.forbid("and values are both given", "keep one", "unless")
		case ownValue && !s.has("unless"):
			s.require("values", "without it this rule would hold for every reading but 0, so list the raw values, or name a status node")
		}
		if ownValue {
			s.forbid("on the detector's own value would match almost every gas reading", "list the codes in values, or name a status node", "unless")
		}
		statuses = append(statuses, status)
	}
	return statuses
}
