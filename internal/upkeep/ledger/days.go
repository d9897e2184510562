package ledger

import (
	"slices"
	"time"

	"nh3guard/logic"
	"nh3guard/storage"
)

// KeptDays is how many days of figures about alarms and inhibits are kept.
const KeptDays = 90

// LongestInhibit bounds an inhibit whose end the log does not show.
const LongestInhibit = 8 * time.Hour

// Day is the figures of one day, in UTC, on which something happened.
type Day struct {
	Date             time.Time          `json:"date"`
	Alarms           map[string]*Tally  `json:"alarms"`      // by the alarm's id
	InhibitedSeconds map[string]float64 `json:"inhibited_s"` // by tag, on the day that the inhibit ended
}

// Tally counts one alarm.
type Tally struct {
	Text           string  `json:"text,omitempty"` // as last raised
	Raised         int     `json:"raised,omitempty"`
	Acknowledged   int     `json:"acknowledged,omitempty"`
	Seconds        float64 `json:"seconds,omitempty"` // to acknowledge, in all
	LongestSeconds float64 `json:"longest_s,omitempty"`
}

// reminders are the alarms above a caution that start acknowledged, and so call nobody.
var reminders = []logic.AlarmKind{logic.Inhibited, logic.OutputStopped, logic.GasTestFailed}

func (l *Ledger) day(at time.Time) *Day {
	date := at.UTC().Truncate(24 * time.Hour)
	for _, day := range slices.Backward(l.Days) {
		if day.Date.Equal(date) {
			return day
		}
	}
	// By count and not by date, so that a clock that is set wrong deletes one day at most.
	day := &Day{Date: date, Alarms: map[string]*Tally{}, InhibitedSeconds: map[string]float64{}}
	l.Days = keepLast(append(l.Days, day), KeptDays+1)
	return day
}

func (l *Ledger) addToDay(r *storage.Record) {
	switch r.Kind {
	case logic.AlarmRaised:
		ofSurvey := GasLevel(&r.Event) > logic.LevelNormal && l.isOfSurvey(r)
		if ofSurvey || r.Priority == logic.PriorityCaution || slices.Contains(reminders, AlarmKind(&r.Event)) {
			return
		}
		tally := entry(l.day(r.Time).Alarms, r.Alarm)
		tally.Text, tally.Raised = r.Text, tally.Raised+1
		if _, waiting := l.Unheeded[r.Alarm]; !waiting {
			l.Unheeded[r.Alarm] = r.Time
		}
	case logic.Acknowledged:
		if since, waiting := l.Unheeded[r.Alarm]; waiting && !r.Time.Before(since) {
			tally, seconds := entry(l.day(r.Time).Alarms, r.Alarm), r.Time.Sub(since).Seconds()
			tally.Acknowledged, tally.Seconds, tally.LongestSeconds = tally.Acknowledged+1, tally.Seconds+seconds, max(tally.LongestSeconds, seconds)
		}
		delete(l.Unheeded, r.Alarm)
	case logic.InhibitBegan, logic.InhibitEnded:
		if before, was := l.Inhibited[r.Tag]; was {
			l.day(r.Time).InhibitedSeconds[r.Tag] += before.Lasted(r.Time).Seconds()
		}
		if delete(l.Inhibited, r.Tag); r.Kind == logic.InhibitBegan {
			l.Inhibited[r.Tag] = Inhibit{r.Space, r.Time}
		}
	}
}

// Lasted is how long the inhibit had lasted at a time.
func (i Inhibit) Lasted(at time.Time) time.Duration {
	return min(max(at.Sub(i.Since), 0), LongestInhibit)
}
