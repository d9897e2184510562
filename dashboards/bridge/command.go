package bridge

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// What an ACN may ask for.
const (
	actionAcknowledge = "A"
	actionQuery       = "Q"
	actionTransfer    = "O"
	actionSilence     = "S"
)

// acnFields matches the time, maker, identifier, instance and action, and the flag that makes it a command.
var acnFields = regexp.MustCompile(`^[0-9.]*,([A-Z0-9]{3})?,([0-9]{1,7}),([0-9]{0,6}),([AQOS]),C$`)

// command is an ACN. An identifier or an instance of zero means all.
type command struct {
	key
	maker, idText, instanceText, action string
}

// commandIn returns the command in a line, if it holds one that is not addressed to another source.
func commandIn(line, source string) (command, bool) {
	s, destinations, err := parse(line)
	if err != nil || s.kind != "ACN" || len(destinations) > 0 && !slices.Contains(destinations, source) {
		return command{}, false
	}
	fields := acnFields.FindStringSubmatch(strings.Join(s.fields, ","))
	if fields == nil {
		return command{}, false
	}
	c := command{maker: fields[1], idText: fields[2], instanceText: fields[3], action: fields[4]}
	// The pattern has checked the figures, and an empty instance gives zero.
	c.id, _ = strconv.Atoi(c.idText)
	c.instance, _ = strconv.Atoi(c.instanceText)
	return c, true
}

// ours reports whether the command could be about this product's alerts. Other equipment shares the network.
func (c command) ours() bool { return c.maker == maker || c.maker == "" && c.id == 0 }

func (c command) covers(k key) bool {
	return (c.id == 0 || c.id == k.id) && (c.instance == 0 || c.instance == k.instance)
}
