package bridge

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	// Category C is for alerts that the bridge may silence but not acknowledge.
	category      = "C"
	alertsPerList = 3 // with five-figure identifiers, these fill an ALC's 82 bytes
)

// encoder makes one listener's sentences, and counts the messages of each kind.
type encoder struct {
	talker                    string
	details, lists, heartbeat int
}

// take returns a counter's value, and moves it on.
func take(counter *int, modulus int) int {
	value := *counter
	*counter = (value + 1) % modulus
	return value
}

func clock(t time.Time) string { return t.UTC().Format("150405.00") }

// identity is the maker, identifier, instance and revision, as ALF and ALC both give them.
func (a alert) identity() []string {
	return []string{maker, strconv.Itoa(a.id), strconv.Itoa(a.instance), strconv.Itoa(a.revision)}
}

// alf describes an alert in two sentences: its state and title, then where it is.
func (e *encoder) alf(a alert) []sentence {
	message, escalation := strconv.Itoa(take(&e.details, 10)), "0"
	if a.escalated {
		escalation = "1"
	}
	first := sentence{e.talker, "ALF", slices.Concat(
		[]string{"2", "1", message, clock(a.changed), category, a.priority, a.state}, a.identity(), []string{escalation, a.title})}
	second := sentence{e.talker, "ALF", slices.Concat(
		[]string{"2", "2", message, "", "", "", ""}, a.identity(), []string{escalation, ""})}
	second.fields[len(second.fields)-1] = description(a, second.room())
	return []sentence{first, second}
}

// description fits a place and a tag into a field. The tag may have half, and the place has the rest.
func description(a alert, room int) string {
	tag := escape(" "+a.tag, room/2)
	return strings.TrimSpace(escape(a.place, room-len(tag)) + tag)
}

// alc lists the alerts, in one sentence even if there are none.
func (e *encoder) alc(alerts []alert) []sentence {
	groups := slices.Collect(slices.Chunk(alerts, alertsPerList))
	if len(groups) == 0 {
		groups = [][]alert{nil}
	}
	message := take(&e.lists, 100)
	var sentences []sentence
	for i, group := range groups {
		fields := []string{twoFigures(len(groups)), twoFigures(i + 1), twoFigures(message), strconv.Itoa(len(group))}
		for _, a := range group {
			fields = append(fields, a.identity()...)
		}
		sentences = append(sentences, sentence{e.talker, "ALC", fields})
	}
	return sentences
}

func twoFigures(n int) string { return fmt.Sprintf("%02d", n) }

func (e *encoder) hbt(interval time.Duration, working bool) sentence {
	status := "V"
	if working {
		status = "A"
	}
	return sentence{e.talker, "HBT", []string{fmt.Sprint(interval.Seconds()), status, strconv.Itoa(take(&e.heartbeat, 10))}}
}

// arc refuses a command, and names the alert as the command did.
func (e *encoder) arc(c command, now time.Time) sentence {
	return sentence{e.talker, "ARC", []string{clock(now), c.maker, c.idText, c.instanceText, c.action}}
}
