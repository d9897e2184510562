package accounts

import (
	"fmt"
	"slices"
	"strings"

	"nh3guard/logic"
)

// Role says what someone may do. Each includes those below it.
type Role uint8

// The roles, in rising order.
const (
	Anyone Role = iota // may load the pages and log in; no account has this role
	Viewer
	Bridge
	Crew
	Engineer
	Surveyor
)

var roleNames = []string{"anyone", "viewer", "bridge", "crew", "engineer", "surveyor"}

func (r Role) String() string { return roleNames[r] }

// MarshalText gives the role's public name.
func (r Role) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText reads a role's public name.
func (r *Role) UnmarshalText(text []byte) error {
	i := slices.Index(roleNames, strings.ToLower(string(text)))
	if i < 0 {
		return fmt.Errorf("%q is not a role: %s", text, roleChoices)
	}
	*r = Role(i)
	return nil
}

const roleChoices = "use viewer, bridge, crew, engineer or surveyor"

var leastRoles = map[logic.CommandKind]Role{
	logic.Silence:       Bridge,
	logic.Acknowledge:   Crew,
	logic.Reset:         Crew,
	logic.LampTest:      Crew,
	logic.Start:         Crew,
	logic.Inhibit:       Engineer,
	logic.EndInhibit:    Engineer,
	logic.Stop:          Engineer,
	logic.EndStop:       Engineer,
	logic.Calibrate:     Engineer,
	logic.CallEngineers: Crew,
	logic.AcceptNodes:   Engineer,
	logic.GasTest:       Engineer,
	logic.EndGasTest:    Engineer,
	logic.TestWatchdog:  Surveyor,
	logic.Test:          Surveyor,
	logic.EndTest:       Surveyor,
}

// LeastRole returns the lowest role that may give a command, and false if none may.
func LeastRole(kind logic.CommandKind) (Role, bool) {
	role, known := leastRoles[kind]
	return role, known
}

// Commands lists, in alphabetical order, the commands that the role may give.
func (r Role) Commands() []logic.CommandKind {
	kinds := []logic.CommandKind{}
	for kind, least := range leastRoles {
		if r >= least {
			kinds = append(kinds, kind)
		}
	}
	slices.Sort(kinds)
	return kinds
}
