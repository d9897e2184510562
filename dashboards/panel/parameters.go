package panel

import (
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"nh3guard/internal/accounts/api"
)

// parameters reads a query string, and keeps the first thing wrong with it.
type parameters struct {
	unread url.Values
	fault  string
}

func parametersOf(r *http.Request) *parameters {
	values, err := url.ParseQuery(r.URL.RawQuery)
	p := &parameters{unread: values}
	if err != nil {
		p.fail("The query string cannot be read: %v.", err)
	}
	return p
}

func (p *parameters) fail(format string, args ...any) {
	if p.fault == "" {
		p.fault = api.Clip(fmt.Sprintf(format, args...), 300)
	}
}

// usable answers with the fault, if there is one. A parameter that nothing has
// read is one, since a misspelt filter would otherwise pass for no filter.
func (p *parameters) usable(w http.ResponseWriter) bool {
	for _, name := range slices.Sorted(maps.Keys(p.unread)) {
		p.fail("There is no parameter %q here. See /api/v1/openapi.yaml.", name)
	}
	if p.fault != "" {
		api.WriteError(w, http.StatusBadRequest, p.fault)
	}
	return p.fault == ""
}

func (p *parameters) text(name string) string {
	if len(p.unread[name]) > 1 {
		p.fail("Give %s only once.", name)
	}
	defer p.unread.Del(name)
	return p.unread.Get(name)
}

// list reads a parameter that may be repeated, or hold commas.
func (p *parameters) list(name string) []string {
	defer p.unread.Del(name)
	return strings.FieldsFunc(strings.Join(p.unread[name], ","), func(r rune) bool { return r == ',' || r == ' ' })
}

// choice returns the first of the choices if the parameter is absent.
func (p *parameters) choice(name string, choices ...string) string {
	text := strings.ToLower(p.text(name))
	if slices.Contains(choices, text) {
		return text
	}
	if text != "" {
		p.fail("%s must be %s.", name, strings.Join(choices, " or "))
	}
	return choices[0]
}

func (p *parameters) number(name string, least, most, absent uint64) uint64 {
	text := p.text(name)
	if text == "" {
		return absent
	}
	value, err := strconv.ParseUint(text, 10, 64)
	if err != nil || value < least || value > most {
		p.fail("%s must be a whole number from %d to %d.", name, least, most)
	}
	return value
}

func (p *parameters) time(name string, absent time.Time) time.Time {
	text := p.text(name)
	if text == "" {
		return absent
	}
	// A zone's plus sign arrives as a space unless it was escaped.
	value, err := time.Parse(time.RFC3339, strings.ReplaceAll(text, " ", "+"))
	if err != nil {
		p.fail("%s must be a time such as 2026-01-31T18:00:00Z.", name)
	}
	return value
}
