// Package surveyapi serves the controller's survey over HTTP.
package surveyapi

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"

	"nh3guard/internal/accounts"
	"nh3guard/internal/accounts/api"
	"nh3guard/internal/commissioning/survey"
	"nh3guard/internal/commissioning/survey/report"
	"nh3guard/logic"
)

// New returns the survey's routes.
func New(s *survey.Survey) api.Service { return surveying{s} }

type surveying struct {
	survey *survey.Survey
}

func (s surveying) Routes() []api.Route {
	routes := []api.Route{
		{Pattern: "GET /survey", Role: accounts.Anyone, Page: "survey.html"},
		{Pattern: "GET /api/v1/survey", Role: accounts.Surveyor, Handler: s.status},
		{Pattern: "GET /api/v1/survey/printing", Role: accounts.Surveyor, Handler: s.printing},
		{Pattern: "POST /api/v1/survey/begin", Role: accounts.Surveyor, Handler: surveyAction(s, s.survey.Begin)},
		{Pattern: "POST /api/v1/survey/run", Role: accounts.Surveyor, Handler: surveyAction(s, s.survey.Start)},
		{Pattern: "POST /api/v1/survey/stop", Role: accounts.Surveyor, Handler: surveyAction(s, s.stop)},
		{Pattern: "POST /api/v1/survey/result", Role: accounts.Surveyor, Handler: surveyAction(s, s.survey.Enter)},
	}
	for _, format := range report.Formats() {
		routes = append(routes, api.Route{Pattern: "GET /api/v1/survey/" + format.File, Role: accounts.Surveyor, Handler: s.download(format)})
	}
	return routes
}

// status leaves the report out for a caller who has it already, so that asking often is cheap.
func (s surveying) status(w http.ResponseWriter, r *http.Request) {
	status := s.survey.Status()
	if r.URL.Query().Get("since") == strconv.FormatInt(status.Revision, 10) {
		api.WriteJSON(w, http.StatusOK, map[string]int64{"revision": status.Revision})
		return
	}
	api.WriteJSON(w, http.StatusOK, status)
}

// Beginning is the body of a request to begin a survey.
type Beginning = survey.Beginning

// printing says which letters the PDF cannot print. That depends on the fonts of this computer.
func (s surveying) printing(w http.ResponseWriter, _ *http.Request) {
	var answer report.Printing
	if record := s.survey.Status().Report; record != nil {
		answer.Warning = report.Unprintable(record)
	}
	api.WriteJSON(w, http.StatusOK, answer)
}

func (s surveying) stop(_ context.Context, actor string, _ struct{}) error {
	return s.survey.Stop(actor)
}

// surveyAction answers with the survey as it then stands, or logs and returns the refusal.
func surveyAction[Body any](s surveying, act func(ctx context.Context, actor string, body Body) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var body Body
		if !api.ReadJSON(w, r, &body) {
			return
		}
		caller := api.CallerOf(r)
		err := act(r.Context(), caller.Actor, body)
		if err == nil {
			api.WriteJSON(w, http.StatusOK, s.survey.Status())
			return
		}
		refusals, ok := errors.AsType[survey.Refusal](err)
		if !ok {
			refusals = survey.Refusal{err.Error()}
		}
		caller.Refused(r.Pattern + " refused. " + api.Clip(err.Error(), 500))
		api.WriteOutcome(w, logic.Outcome{Refusals: refusals})
	}
}

func (s surveying) download(format report.Format) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		record := s.survey.Status().Report
		if record == nil {
			api.WriteError(w, http.StatusNotFound, "There is no report yet. Begin a survey first.")
			return
		}
		var content bytes.Buffer
		if err := format.Write(&content, record); err != nil {
			api.WriteError(w, http.StatusInternalServerError, fmt.Sprintf("The report could not be made: %v. Try another format.", err))
			return
		}
		w.Header().Set("Content-Type", format.MediaType)
		w.Header().Set("Content-Disposition", fmt.Sprintf("attachment; filename=%q", format.File))
		_, _ = content.WriteTo(w) // a failed write means that the caller has gone
	}
}
