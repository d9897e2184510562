// Package api is how a part of the program offers HTTP routes and commands. The panel
// serves them behind its access checks, and need not know the part.
package api

import (
	"context"
	"net/http"

	"nh3guard/internal/accounts"
	"nh3guard/logic"
)

// Route is a handler, or one of the panel's pages, with the role that it needs.
type Route struct {
	Pattern string        // as for [http.ServeMux], with a method
	Role    accounts.Role // the least that a caller needs
	Handler http.HandlerFunc
	Page    string // a file among the panel's pages, in place of a handler
}

// Service is a part that has routes.
type Service interface {
	Routes() []Route
}

// Commander is a [Service] that carries out some kinds of command in place of the event loop.
type Commander interface {
	Takes(logic.CommandKind) bool
	// Command logs the command, granted or refused. The panel has checked the actor's role.
	Command(ctx context.Context, actor string, command Command) (logic.Outcome, error)
}

// Command is the body of POST /api/v1/commands.
type Command struct {
	Kind       logic.CommandKind `json:"kind"`
	Space      string            `json:"space"`
	Tag        string            `json:"tag"`
	Alarms     []logic.AlarmRef  `json:"alarms"`
	Effect     logic.Effect      `json:"effect"`
	Reason     string            `json:"reason"`
	ForSeconds float64           `json:"for_s"`
	PPM        float64           `json:"ppm"`
	// Of the bottle in a gas test.
	Lot    string `json:"lot"`
	Expiry string `json:"expiry"`
}

// Caller is whoever made a request.
type Caller struct {
	Actor string // the name to log; empty for an anonymous caller
	Role  accounts.Role
	// Note logs what the caller did, and Refused what they were not allowed to do.
	Note    func(kind logic.EventKind, text string)
	Refused func(text string)
}

type callerKey struct{}

// WithCaller returns a context from which [CallerOf] gets the caller.
func WithCaller(ctx context.Context, caller Caller) context.Context {
	return context.WithValue(ctx, callerKey{}, caller)
}

// CallerOf returns the caller of a request that reached a [Route].
func CallerOf(r *http.Request) Caller {
	caller, _ := r.Context().Value(callerKey{}).(Caller)
	return caller
}

// WriteOutcome answers a command: 200 if it was granted, else 409.
func WriteOutcome(w http.ResponseWriter, outcome logic.Outcome) {
	status := http.StatusOK
	if !outcome.Granted {
		status = http.StatusConflict
	}
	if outcome.Refusals == nil {
		outcome.Refusals = []string{}
	}
	WriteJSON(w, status, outcome)
}
