package app

import (
	"nh3guard/dashboards/panel"
	"nh3guard/internal/survey"
)

// startSurvey runs the survey among the displays: it stops before the event loop, and so can end its test.
func (a *App) startSurvey(server *panel.Server) {
	a.Survey = survey.New(a.options.Vessel, a.Controller, a.Store)
	a.supervise(a.displays, "survey", a.Survey.Run)
	server.AddSurvey(a.Survey)
}
