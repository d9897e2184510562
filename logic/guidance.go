package logic

import (
	"cmp"
)

// nearOpeningsM is the distance from the exhaust outlet within which openings must
// be shut on a gas alarm: ABS 5-12-8/3.3.3 vi b.
const nearOpeningsM = 10

const withheldAction = "Water and stops are withheld for this detector only. An alarm from any other detector is a real leak."

// advice is what the crew should do, with the parts that let a display translate it.
type advice struct{ action, own, name string }

// advise chooses the space's own words, the vessel's, or the built-in ones. The space may be nil.
func (p *Plant) advise(kind AlarmKind, space *Space) advice {
	if space != nil && space.Guidance[kind] != "" {
		return advice{action: space.Guidance[kind], own: space.Guidance[kind]}
	}
	if space != nil && space.Kind == ReliefLine && kind == GasAlarm {
		// The vessel's general words tell people to leave a room, which a pipe is not.
		return advice{name: "relief_line", action: "A relief valve is releasing ammonia. Stay away from its outlet, and check the plant's pressures."}
	}
	a := advice{action: cmp.Or(p.Guidance[kind], kind.traits().action), own: p.Guidance[kind]}
	if space == nil || !kind.IsGas() {
		return a
	}
	if space.Kind == Corridor || space.Kind == Storage {
		space = p.Space(space.Serves)
	}
	if distance := space.Design.OutletDistanceM; distance != nil && *distance < nearOpeningsM {
		a.action, a.name = a.action+" Close all openings within 10 m of the exhaust outlet.", "shut_openings"
	}
	return a
}
