package panel

import (
	"net/http"
	"net/netip"
	"strings"
	"time"

	"nh3guard/internal/accounts"
)

// demoActor is who a visitor to the demo acts as. No account can have a name with a space in it.
const demoActor = "simulation visitor"

// caller is whoever made a request.
type caller struct {
	Actor string // the name to log; empty for an anonymous caller
	Role  accounts.Role

	user, station string
	address       netip.Addr
}

func (c caller) anonymous() bool { return c.Actor == "" }

type callerKey struct{}

// callerOf returns the caller of a request that reached a route's handler.
func callerOf(r *http.Request) caller {
	caller, _ := r.Context().Value(callerKey{}).(caller)
	return caller
}

// credentials are what a request offers as proof of who sent it.
type credentials struct {
	token, login string
	address      netip.Addr
	local        bool
}

func (s *Server) credentialsOf(r *http.Request) credentials {
	offered := credentials{address: addressOf(r.RemoteAddr)}
	// A proxy on this computer makes the whole network look like loopback.
	proxied := r.Header.Get("Forwarded") != "" || r.Header.Get("X-Forwarded-For") != "" || r.Header.Get("X-Real-IP") != ""
	offered.local = offered.address.IsLoopback() && !proxied
	if cookie, err := r.Cookie(s.cookieName(loginCookie)); err == nil {
		offered.login = cookie.Value
	}
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		offered.token = token
	} else if cookie, err := r.Cookie(s.cookieName(stationCookie)); err == nil {
		offered.token = cookie.Value
	}
	return offered
}

// addressOf returns the zero address, which is not loopback, for anything that it cannot read.
func addressOf(addressAndPort string) netip.Addr {
	parsed, _ := netip.ParseAddrPort(addressAndPort)
	return parsed.Addr().Unmap()
}

// admit identifies the caller of a new request, by the accounts as they are on disk now.
func (s *Server) admit(r *http.Request) caller {
	offered := s.credentialsOf(r)
	if offered.token != "" || offered.login != "" {
		s.accounts.Refresh()
	}
	if changesSomething(r) {
		s.logins.renew(offered.login, time.Now())
	}
	caller := s.identify(offered)
	if connection := connectionOf(r); connection != nil {
		connection.usedBy(caller)
	}
	return caller
}

// identify works out a caller's rights. A person's add to those of the station
// that they log in at, so no login can take a right from a fixed panel.
func (s *Server) identify(offered credentials) caller {
	caller := caller{address: offered.address}
	if offered.local || s.settings.OpenViewing {
		caller.Role = accounts.Viewer
	}
	list, _ := s.accounts.Current() // which are all viewers after an error
	var names []string
	if person, ok := s.logins.find(offered.login, list, time.Now()); ok {
		caller.user, caller.Role = person.Name, max(caller.Role, person.Role)
		names = append(names, person.Name)
	}
	if station, ok := list.Station(offered.token); ok {
		caller.station, caller.Role = station.Name, max(caller.Role, station.Role)
		names = append(names, station.Name)
	}
	caller.Actor = strings.Join(names, " at ")
	if caller.anonymous() && offered.local && s.mode == modeDemo {
		caller.Actor, caller.Role = demoActor, accounts.Surveyor
	}
	return caller
}
