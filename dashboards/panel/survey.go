package panel

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"

	"nh3guard/internal/accounts"
	"nh3guard/internal/commissioning/survey"
	"nh3guard/internal/commissioning/survey/report"
	"nh3guard/logic"
)

// surveying serves the controller's survey.
type surveying struct {
	survey *survey.Survey
	audit  *audit
}

func (s surveying) routes() []route {
	routes := []route{
		{"GET /survey", accounts.Anyone, servePage("survey.html")},
		{"GET /api/v1/survey", accounts.Surveyor, s.status},
		{"POST /api/v1/survey/begin", accounts.Surveyor, surveyAction(s, s.begin)},
		{"POST /api/v1/survey/run", accounts.Surveyor, surveyAction(s, s.survey.Start)},
		{"POST /api/v1/survey/stop", accounts.Surveyor, surveyAction(s, s.stop)},
		{"POST /api/v1/survey/result", accounts.Surveyor, surveyAction(s, s.survey.Enter)},
	}
	for _, format := range report.Formats() {
		routes = append(routes, route{"GET /api/v1/survey/" + format.File, accounts.Surveyor, s.download(format)})
	}
	return routes
}

// status leaves the report out for a caller who has it already, so that asking often is cheap.
func (s surveying) status(w http.ResponseWriter, r *http.Request) {
	status := s.survey.Status()
	if r.URL.Query().Get("since") == strconv.FormatInt(status.Revision, 10) {
		writeJSON(w, http.StatusOK, map[string]int64{"revision": status.Revision})
		return
	}
	writeJSON(w, http.StatusOK, status)
}

type surveyBeginning struct {
	Replaces string `json:"replaces"`
}

func (s surveying) begin(ctx context.Context, actor string, body surveyBeginning) error {
	return s.survey.Begin(ctx, actor, body.Replaces)
}

func (s surveying) stop(_ context.Context, actor string, _ struct{}) error {
	return s.survey.Stop(actor)
}

// surveyAction answers with the survey as it then stands, or logs and returns the refusal.
func surveyAction[Body any](s surveying, act func(ctx context.Context, actor string, body Body) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var body Body
		if !readJSON(w, r, &body) {
			return
		}
		caller := callerOf(r)
		err := act(r.Context(), caller.Actor, body)
		if err == nil {
			writeJSON(w, http.StatusOK, s.survey.Status())
			return
		}
		refusals, ok := errors.AsType[survey.Refusal](err)
		if !ok {
			refusals = survey.Refusal{err.Error()}
		}
		s.audit.refusal(caller, logic.Event{Kind: logic.CommandRefused, Text: r.Pattern + " refused. " + clip(err.Error(), 500)})
		writeOutcome(w, logic.Outcome{Refusals: refusals})
	}
}

func (s surveying) download(format report.Format) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		record := s.survey.Status().Report
		if record == nil {
			writeError(w, http.StatusNotFound, "There is no report yet. Begin a survey first.")
			return
		}
		var content bytes.Buffer
		if err := format.Write(&content, record); err != nil {
			writeError(w, http.StatusInternalServerError, fmt.Sprintf("The report could not be made: %v. Try another format.", err))
			return
		}
		w.Header().Set("Content-Type", format.MediaType)
		w.Header().Set("Content-Disposition", fmt.Sprintf("attachment; filename=%q", format.File))
		_, _ = content.WriteTo(w) // a failed write means that the caller has gone
	}
}
