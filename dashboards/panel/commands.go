package panel

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"time"
	"unicode/utf8"

	"nh3guard/internal/accounts"
	"nh3guard/internal/accounts/api"
	"nh3guard/logic"
)

const (
	// maxBridgeSilence keeps the bridge from quieting for long an alarm that is the engine room's to answer.
	maxBridgeSilence = 30 * time.Second
	commandPatience  = 5 * time.Second

	maxNameCharacters   = 200
	maxReasonCharacters = 500
	maxSeconds          = 1e9 // the logic has the real limits; this one keeps a duration from overflowing
)

type commandRequest api.Command

// command checks the role itself, once it knows the kind. What it refuses it logs;
// what it passes on, the controller logs.
func (p *plant) command(w http.ResponseWriter, r *http.Request) {
	caller := callerOf(r)
	var request commandRequest
	status, why := p.vet(r, caller, &request)
	if status == 0 {
		// A command stands even if the page that gave it closes.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(r.Context()), commandPatience)
		defer cancel()
		outcome, err := p.carryOut(ctx, caller, &request)
		if err == nil {
			api.WriteOutcome(w, outcome)
			return
		}
		status, why = http.StatusServiceUnavailable, "The controller did not answer, so it may or may not have acted. Check the plant, and use the push buttons."
	}
	p.audit.refusal(caller, logic.Event{
		Kind:  logic.CommandRefused,
		Space: api.Clip(request.Space, 64),
		Tag:   api.Clip(request.Tag, 64),
		Text:  fmt.Sprintf("Command %q failed. %s", api.Clip(string(request.Kind), 32), why),
	})
	api.WriteError(w, status, why)
}

// vet reads a command, and returns the status and reason with which to refuse it, or zero.
func (p *plant) vet(r *http.Request, caller caller, request *commandRequest) (status int, why string) {
	bodyStatus, bodyWhy := api.DecodeBody(r, request)
	least, known := accounts.LeastRole(request.Kind)
	if status, why := p.roleObjection(caller, max(least, accounts.Bridge)); status != 0 {
		return status, why
	}
	if bodyStatus != 0 {
		return bodyStatus, bodyWhy
	}
	if !known {
		return http.StatusBadRequest, fmt.Sprintf("The kind must be one of %v.", accounts.Surveyor.Commands())
	}
	if why := request.fault(); why != "" {
		return http.StatusBadRequest, why
	}
	return 0, ""
}

func (c *commandRequest) fault() string {
	names := []string{c.Space, c.Tag, string(c.Effect)}
	for _, alarm := range c.Alarms {
		names = append(names, alarm.ID)
	}
	for _, name := range names {
		if utf8.RuneCountInString(name) > maxNameCharacters {
			return fmt.Sprintf("A space, tag, effect or alarm id has at most %d characters.", maxNameCharacters)
		}
	}
	switch {
	case utf8.RuneCountInString(c.Reason) > maxReasonCharacters:
		return fmt.Sprintf("The reason is too long. Use at most %d characters.", maxReasonCharacters)
	case c.ForSeconds < 0 || c.ForSeconds > maxSeconds:
		return "for_s is out of range. Give the seconds that the command is to last."
	case c.PPM < 0:
		return "ppm cannot be negative."
	}
	return ""
}

func (c *commandRequest) command(caller caller) logic.Command {
	command := logic.Command{
		Kind: c.Kind, Actor: caller.Actor, Space: c.Space, Tag: c.Tag, Alarms: c.Alarms, Effect: c.Effect,
		Reason: api.OneLine(c.Reason), For: time.Duration(c.ForSeconds * float64(time.Second)), PPM: c.PPM,
	}
	if caller.Role == accounts.Bridge {
		command.For = min(cmp.Or(command.For, maxBridgeSilence), maxBridgeSilence)
	}
	return command
}
