package app

import "nh3guard/internal/commissioning/survey"

// startSurvey counts the survey among the displays, so that it stops before the event loop, and can end its test.
func (a *App) startSurvey() {
	a.Survey = survey.New(a.options.Vessel, a.Controller, a.Store, nil)
	a.supervise(a.displays, "survey", a.Survey.Run)
}
