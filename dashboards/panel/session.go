package panel

import (
	"errors"
	"net/http"
	"strconv"
	"time"

	"nh3guard/internal/accounts"
	"nh3guard/internal/accounts/api"
	"nh3guard/internal/plumbing/buildinfo"
	"nh3guard/logic"
)

const (
	loginCookie   = "login"
	stationCookie = "station"

	// Browsers keep a cookie for 400 days at most, so each visit renews a station's.
	stationCookieLife = 400 * 24 * time.Hour
)

type session struct {
	Mode        mode                `json:"mode"`
	Version     string              `json:"version"`
	Actor       string              `json:"actor"`
	User        string              `json:"user"`
	Station     string              `json:"station"`
	Role        accounts.Role       `json:"role"`
	MayView     bool                `json:"may_view"`
	Commands    []logic.CommandKind `json:"commands"`
	HasAccounts bool                `json:"has_accounts"`
	Notice      string              `json:"notice"`
}

type loginRequest struct {
	Name     string `json:"name"`
	Password string `json:"password"`
}

type enrolment struct {
	Token string `json:"token"`
}

func (s *Server) writeSession(w http.ResponseWriter, caller caller) {
	list, _ := s.accounts.Current()
	reply := session{
		Mode: s.mode, Version: buildinfo.Version(),
		Actor: caller.Actor, User: caller.user, Station: caller.station,
		Role: caller.Role, MayView: caller.Role >= accounts.Viewer, Commands: caller.Role.Commands(),
		HasAccounts: len(list) > 0,
	}
	if s.mode == modeRepeater {
		reply.Commands = []logic.CommandKind{}
	}
	// A demo's visitor and a repeater's viewer lack nothing for want of an account.
	if caller.Actor != demoActor && (s.mode != modeRepeater || !reply.MayView) {
		reply.Notice = s.notice()
	}
	api.WriteJSON(w, http.StatusOK, reply)
}

// notice says why nobody can log in, if nobody can.
func (s *Server) notice() string {
	list, err := s.accounts.Current()
	switch {
	case err != nil:
		return "This panel is view-only, and nobody can log in: " + err.Error() + "."
	case len(list) > 0:
		return ""
	case s.mode == modeRepeater:
		return "There are no accounts. Run 'nh3guard user add NAME --role viewer --data DIR' on the repeater's computer, and give the repeater the same --data."
	}
	return "There are no accounts, so this panel is view-only. To add one, run 'nh3guard user add NAME --role crew --data DIR' on the controller."
}

func (s *Server) getSession(w http.ResponseWriter, r *http.Request) {
	caller := callerOf(r)
	if caller.anonymous() {
		s.accounts.Refresh() // the first account may just have been added
	}
	if cookie, err := r.Cookie(s.cookieName(stationCookie)); err == nil && caller.station != "" {
		s.setCookie(w, r, stationCookie, cookie.Value, stationCookieLife)
	}
	s.writeSession(w, caller)
}

func (s *Server) logIn(w http.ResponseWriter, r *http.Request) {
	var request loginRequest
	if !api.ReadJSON(w, r, &request) {
		return
	}
	caller := callerOf(r)
	s.accounts.Refresh()
	if notice := s.notice(); notice != "" {
		api.WriteError(w, http.StatusUnauthorized, notice)
		return
	}
	list, _ := s.accounts.Current()
	var person accounts.Account
	err := s.attempts.try(r.Context(), caller.address, func() (ok bool) {
		person, ok = list.Person(request.Name, request.Password)
		return ok
	})
	if err != nil {
		s.refuseLogin(w, caller, list, request.Name, err)
		return
	}
	offered := s.credentialsOf(r)
	s.logins.end(offered.login)
	offered.login = s.logins.begin(person, caller.station != "", time.Now())
	s.setCookie(w, r, loginCookie, offered.login, 0)
	caller = s.identify(offered)
	s.audit.note(caller, eventLoggedIn, "Logged in from "+caller.address.String()+".")
	s.writeSession(w, caller)
}

func (s *Server) refuseLogin(w http.ResponseWriter, caller caller, list accounts.List, name string, why error) {
	// A name that is not an account's may be a password typed in the wrong box.
	text := "Login under an unknown name refused: "
	if account, known := list.Named(name); known {
		text = "Login as " + account.Name + " refused: "
	}
	s.audit.refusal(caller, logic.Event{Kind: eventLoginRefused, Text: text + why.Error() + "."})
	if errors.Is(why, errWrongPassword) {
		api.WriteError(w, http.StatusUnauthorized, "The name or the password is wrong.")
		return
	}
	seconds := strconv.Itoa(int(attemptInterval.Seconds()))
	w.Header().Set("Retry-After", seconds)
	api.WriteError(w, http.StatusTooManyRequests, "There have been too many attempts to log in. Wait "+seconds+" seconds. Enrolled stations still work.")
}

func (s *Server) logOut(w http.ResponseWriter, r *http.Request) {
	if caller := callerOf(r); caller.user != "" {
		s.audit.note(caller, eventLoggedOut, "Logged out.")
	}
	offered := s.credentialsOf(r)
	s.logins.end(offered.login)
	s.setCookie(w, r, loginCookie, "", -time.Second)
	s.writeSession(w, s.identify(offered))
}

// enrol has no rate limit: a token cannot be guessed, and a station must never be locked out.
func (s *Server) enrol(w http.ResponseWriter, r *http.Request) {
	var request enrolment
	if !api.ReadJSON(w, r, &request) {
		return
	}
	s.accounts.Refresh()
	offered := s.credentialsOf(r)
	offered.token = accounts.PlainToken(request.Token)
	caller := s.identify(offered)
	if caller.station == "" {
		s.audit.refusal(callerOf(r), logic.Event{Kind: eventLoginRefused, Text: "Enrolment refused: the token is not a station's."})
		why := s.notice()
		if why == "" {
			why = "That is not a station's token. Check it, or make one with 'nh3guard user add NAME --station'."
		}
		api.WriteError(w, http.StatusUnauthorized, why)
		return
	}
	s.setCookie(w, r, stationCookie, offered.token, stationCookieLife)
	s.audit.note(caller, eventEnrolled, "A browser at "+caller.address.String()+" was enrolled as station "+caller.station+".")
	s.writeSession(w, caller)
}

// cookieName keeps a repeater's cookies apart from those of a controller on the
// same computer, since browsers share cookies between ports.
func (s *Server) cookieName(kind string) string {
	if s.mode == modeRepeater {
		return "nh3guard_repeater_" + kind
	}
	return "nh3guard_" + kind
}

// setCookie sets a cookie. With no life it lasts until the browser closes, and with a negative one it is deleted.
func (s *Server) setCookie(w http.ResponseWriter, r *http.Request, kind, value string, life time.Duration) {
	http.SetCookie(w, &http.Cookie{
		Name: s.cookieName(kind), Value: value, Path: "/", MaxAge: int(life.Seconds()),
		HttpOnly: true, Secure: r.TLS != nil, SameSite: http.SameSiteStrictMode,
	})
}
