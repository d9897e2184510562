package panel

import (
	"context"
	"net/http"

	"nh3guard/internal/accounts/api"
	"nh3guard/logic"
)

// host serves another part's routes and commands.
func (p *plant) host(service api.Service) {
	for _, offered := range service.Routes() {
		handler := p.introduce(offered.Handler)
		if offered.Page != "" {
			handler = servePage(offered.Page)
		}
		p.add(route{offered.Pattern, offered.Role, handler})
	}
	if commander, ok := service.(api.Commander); ok {
		p.commanders = append(p.commanders, commander)
	}
}

// introduce tells a service's handler who is calling.
func (p *plant) introduce(handler http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		caller := callerOf(r)
		handler(w, r.WithContext(api.WithCaller(r.Context(), api.Caller{
			Actor: caller.Actor, Role: caller.Role,
			Note:    func(kind logic.EventKind, text string) { p.audit.note(caller, kind, text) },
			Refused: func(text string) { p.audit.refusal(caller, logic.Event{Kind: logic.CommandRefused, Text: text}) },
		})))
	}
}

// carryOut gives a command to the service that takes its kind, or else to the event loop.
func (p *plant) carryOut(ctx context.Context, caller caller, request *commandRequest) (logic.Outcome, error) {
	for _, commander := range p.commanders {
		if commander.Takes(request.Kind) {
			return commander.Command(ctx, caller.Actor, api.Command(*request))
		}
	}
	return p.controller.Command(ctx, request.command(caller))
}
