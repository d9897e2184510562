package actuators

import (
	"strings"
	"testing"
	"time"

	"nh3guard/logic"
)

// Each story is a list of steps. "on", "off" and "nothing" say what must be written at that
// moment, and "refusing" and "content" whether a refusal stands.
var stories = map[string]string{
	"Leave writes nothing, whatever is found":                "read acting, connect, nothing, read bad, nothing, read resting, nothing",
	"an output found as demanded is not written":             "read acting, act, connect, nothing",
	"a trip from before the session is written":              "act, read resting, connect, on",
	"a restarted PLC is written again":                       "act, on, taken, read resting, connect, on",
	"a first Rest undoes nothing that the PLC has just done": "read resting, connect, rest, nothing",
	"an unreadable output is still made to act":              "read bad, connect, act, on",
	"an unreadable output is made to act in each session":    "act, on, taken, read bad, connect, on",
	"an unreadable output is kept acting":                    "act, on, taken, read bad, nothing, wait, read bad, on",
	"an unreadable output is not released unasked":           "rest, read bad, connect, nothing, wait, read bad, nothing",
	"an unreadable output is released on demand":             "act, on, taken, read bad, rest, off",
	"a release that got no answer is written again":          "act, on, taken, rest, off, lost, read bad, connect, nothing, wait, read acting, off",
	"Leave takes back a write that is due":                   "act, leave, nothing",
	"what is found resting is rewritten at once":             "act, on, taken, read resting, on",
	"equipment found acting is never put back":               "rest, read acting, nothing, wait, read acting, connect, nothing",
	"equipment that acts again after a release stays so":     "act, on, taken, rest, off, taken, wait, read acting, nothing",
	"a refused release is tried again":                       "act, on, taken, rest, off, refused, wait, read acting, off",
	"a release is not kept once the output has rested":       "act, on, taken, rest, off, refused, read resting, wait, read acting, nothing",
	"a forgotten release is not delivered":                   "act, on, taken, rest, forget, nothing, wait, read acting, nothing",
	"a forgotten release leaves no refusal to stop a hold":   "act, on, taken, rest, off, refused, forget, read bad, refusing, read acting, content, nothing",
	"a release is not kept for a device that stays silent":   "act, on, taken, rest, off, refused, wait, read bad, off, refused, wait, wait, read acting, content, nothing",
	"a release is kept while the output can be seen":         "act, on, taken, rest, off, refused, wait, read acting, off, refused, wait, read acting, off, refused, wait, read acting, off",
	"an old failure does not drop a new release":             "act, on, taken, rest, off, refused, act, on, taken, wait, wait, wait, rest, read bad, off",
	"a side that rejoins takes back its old demand":          "paired, read acting, connect, rest, off",
	"a side that rejoins at rest writes nothing":             "paired, read resting, connect, rest, nothing",
	"a side does not put back what it finds later":           "paired, read resting, rest, read acting, wait, read acting, nothing",
	"a single controller's first Rest releases nothing":      "read acting, connect, rest, nothing",
	"a sounder found acting is put back":                     "sounder, rest, read acting, off",
	"a sounder may be slow to read back":                     "sounder, act, on, taken, rest, off, taken, read acting, nothing, wait, read acting, off",
	"a late write from a dead session is put right":          "act, on, taken, read acting, nothing, read resting, on",
	"a read-back does not suppress a changed demand":         "rest, read resting, act, read acting, on",
	"a demand that changes during its write is written":      "act, on, rest, nothing, taken, off, act, nothing, taken, on",
	"a read-back from before the write adds none":            "rest, ask, act, on, taken, answer resting, nothing",
	"a read-back from during the write adds none":            "act, on, ask, taken, answer resting, nothing",
	"a difference is forgotten when the demand changes":      "act, on, taken, read resting, leave, nothing",
	"a refusal is retried after a pause":                     "act, on, refused, read resting, refusing, nothing, wait, read resting, on, taken, content",
	"a refusal does not delay the next demand":               "act, on, taken, rest, off, refused, act, on",
	"a refusal ends when no write is needed":                 "act, on, refused, rest, off, refused, read resting, content, wait, read resting, nothing",
	"an old read-back does not end a refusal":                "rest, ask, act, on, refused, answer acting, refusing",
}

func TestWhenAnOutputIsWritten(t *testing.T) {
	for name, story := range stories {
		for _, invert := range []bool{false, true} {
			p := player{output: output{invert: invert}, now: time.Now()}
			for i, step := range strings.Split(story, ", ") {
				if !p.play(step) {
					t.Errorf("%s (invert %v): step %d, %q, fails", name, invert, i+1, step)
				}
			}
		}
	}
}

type player struct {
	output
	now   time.Time
	found logic.Reading
}

func (p *player) play(step string) bool {
	verb, state, _ := strings.Cut(step, " ")
	switch verb {
	case "act", "rest", "leave":
		p.set(map[string]logic.Demand{"act": logic.Act, "rest": logic.Rest, "leave": logic.Leave}[verb])
	case "read":
		return p.play("ask") && p.play("answer "+state)
	case "ask":
		p.beginRead()
	case "answer":
		p.found = map[string]logic.Reading{"acting": {Value: 1, Quality: logic.Good}, "resting": {Quality: logic.Good}, "bad": {Quality: logic.Bad}}[state]
		p.forgetUnreached(p.now, 2*retryPause)
		p.endRead(p.found, p.now)
		return p.found.Quality != logic.Unread
	case "connect":
		p.connected(p.found)
	case "on", "off", "nothing":
		if !p.changeDue() && !p.rewriteDue() {
			return verb == "nothing"
		}
		return verb != "nothing" && p.beginWrite() == ((verb == "on") != p.invert)
	case "taken":
		p.endWrite("", p.now, p.now)
	case "refused":
		p.endWrite("refused", p.now, p.now)
	case "lost":
		p.beginSession(p.now)
	case "forget":
		p.forgetRelease()
	case "paired":
		p.paired = true
	case "sounder":
		p.annunciates = true
	case "wait":
		p.now = p.now.Add(retryPause)
	case "refusing", "content":
		return (p.refused != "") == (verb == "refusing")
	default:
		return false
	}
	return true
}
