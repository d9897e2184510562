package panel

import (
	"context"
	"time"

	"nh3guard/dashboards/internal/refusals"
	"nh3guard/logic"
)

// The kinds of event that the panel makes.
const (
	eventLoggedIn         logic.EventKind = "logged_in"
	eventLoggedOut        logic.EventKind = "logged_out"
	eventLoginRefused     logic.EventKind = "login_refused"
	eventEnrolled         logic.EventKind = "station_enrolled"
	eventAccountAdded     logic.EventKind = "account_added"
	eventAccountRemoved   logic.EventKind = "account_removed"
	eventAccountsUnusable logic.EventKind = "accounts_unusable"
)

// audit logs what callers do that never reaches the event loop.
type audit struct {
	record    func(logic.Event)
	anonymous *refusals.Log
}

func newAudit(record func(logic.Event)) *audit {
	return &audit{record, refusals.New(record, "anonymous")}
}

func (a *audit) run(ctx context.Context) { a.anonymous.Run(ctx) }

func (a *audit) note(caller caller, kind logic.EventKind, text string) {
	a.record(logic.Event{Time: time.Now(), Kind: kind, Actor: caller.Actor, Text: text})
}

// refusal logs every refusal of a known caller, and a bounded number of the others'.
func (a *audit) refusal(caller caller, event logic.Event) {
	if caller.anonymous() {
		event.Actor = "anonymous at " + caller.address.String()
		a.anonymous.Record(event)
		return
	}
	event.Time, event.Actor = time.Now(), caller.Actor
	a.record(event)
}
