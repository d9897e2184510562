package app

import (
	"nh3guard/internal/upkeep"
	"nh3guard/internal/upkeep/upkeepapi"
)

// startUpkeep counts the records among the displays, so that they stop before the event loop and the log.
func (a *App) startUpkeep() {
	a.upkeep = upkeep.NewKeeper(a.options.DataDir, a.options.Vessel, a.Controller, a.Store, a.log)
	a.services = append(a.services, upkeepapi.New(a.upkeep, a.options.Vessel, a.Store, a.options.DataDir))
	a.supervise(a.displays, "gas tests", a.upkeep.Watch)
	a.supervise(a.displays, "records", a.upkeep.Follow)
	a.watchFaults("gas test", a.upkeep.Faults)
}
