package panel

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"nh3guard/internal/accounts"
	"nh3guard/internal/accounts/api"
	"nh3guard/internal/plumbing/contain"
	"nh3guard/logic"
)

const contentSecurityPolicy = "default-src 'self'; img-src 'self' data:; object-src 'none'; " +
	"base-uri 'none'; form-action 'self'; frame-ancestors 'none'"

// Limits on a request's body. Acknowledging thousands of alarms at once needs the larger.
const (
	maxBodyBytes          = 1 << 20
	maxAnonymousBodyBytes = 4 << 10
)

// ServeHTTP routes a request, and contains a panic in its handler.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Content-Security-Policy", contentSecurityPolicy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Cross-Origin-Resource-Policy", "same-origin")
	header.Set("Referrer-Policy", "same-origin")
	header.Set("Cache-Control", "no-store")

	reply := &watchedWriter{ResponseWriter: w}
	var failure *contain.Panic
	if !errors.As(contain.Call(func() error { s.mux.ServeHTTP(reply, r); return nil }), &failure) {
		return
	}
	if failure.Value != http.ErrAbortHandler {
		if s.onPanic != nil {
			s.onPanic(fmt.Errorf("%s: %w", r.Pattern, failure))
		}
		s.log.Error("a panel request failed", "route", r.Pattern, "error", failure, "stack", failure.Stack)
		if !reply.begun {
			api.WriteError(w, http.StatusInternalServerError, "The panel failed on this request. Protection continues. Tell the chief engineer.")
			return
		}
	}
	panic(http.ErrAbortHandler) // breaks the connection, so half a reply cannot pass for a whole one
}

type watchedWriter struct {
	http.ResponseWriter
	begun bool
}

func (w *watchedWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w *watchedWriter) WriteHeader(status int) {
	w.begun = true
	w.ResponseWriter.WriteHeader(status)
}

func (w *watchedWriter) Write(data []byte) (int, error) {
	w.begun = true
	return w.ResponseWriter.Write(data)
}

// guard puts the checks that every route needs in front of one.
func (s *Server) guard(route route) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		caller := s.admit(r)
		if status, why := s.objection(r, caller, route.Role); status != 0 {
			if changesSomething(r) {
				s.audit.refusal(caller, logic.Event{Kind: logic.CommandRefused, Text: route.Pattern + " refused. " + why})
			}
			api.WriteError(w, status, why)
			return
		}
		limit := int64(maxBodyBytes)
		if caller.Role < accounts.Bridge {
			limit = maxAnonymousBodyBytes
		}
		r = r.WithContext(context.WithValue(r.Context(), callerKey{}, caller))
		r.Body = http.MaxBytesReader(w, r.Body, limit)
		route.Handler(w, r)
	}
}

func changesSomething(r *http.Request) bool {
	return r.Method != http.MethodGet && r.Method != http.MethodHead
}

// objection returns the status and reason with which to refuse a request, or zero.
func (s *Server) objection(r *http.Request, caller caller, least accounts.Role) (status int, why string) {
	if !s.answersTo(r.Host) {
		return http.StatusMisdirectedRequest, fmt.Sprintf("This panel does not accept the name %q. "+
			"Use its address, or list the name under panel.hosts (at a repeater, --host).", api.Clip(r.Host, 80))
	}
	if s.origins.Check(r) != nil {
		return http.StatusForbidden, "The request came from another site's page. Use the panel's own."
	}
	return s.roleObjection(caller, least)
}

func (s *Server) roleObjection(caller caller, least accounts.Role) (status int, why string) {
	if caller.Role >= least {
		return 0, ""
	}
	if !caller.anonymous() {
		return http.StatusForbidden, cmp.Or(s.notice(),
			fmt.Sprintf("This needs the %s role, and %s has the %s role. Log in as someone who has it.", least, caller.Actor, caller.Role))
	}
	why = fmt.Sprintf("This needs the %s role. ", least)
	if least == accounts.Viewer {
		why = "Viewing from another computer needs an account. "
	}
	s.accounts.Refresh()
	return http.StatusUnauthorized, why + cmp.Or(s.notice(), "Log in, or give a station's token.")
}

// answersTo refuses names that nobody configured. Another site could otherwise point
// its own name at this address, and use a crew member's browser to reach the panel.
func (s *Server) answersTo(hostAndPort string) bool {
	host := bareHost(hostAndPort)
	if _, err := netip.ParseAddr(host); err == nil || host == "localhost" {
		return true
	}
	return slices.ContainsFunc(s.settings.Hosts, func(name string) bool { return bareHost(name) == host })
}

func bareHost(host string) string {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return strings.ToLower(strings.Trim(host, "[]."))
}
