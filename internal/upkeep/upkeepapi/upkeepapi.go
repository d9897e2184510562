// Package upkeepapi serves the engineer's records over HTTP.
package upkeepapi

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strconv"

	"nh3guard/controller/config"
	"nh3guard/internal/accounts"
	"nh3guard/internal/accounts/api"
	"nh3guard/internal/formats/textfile"
	"nh3guard/internal/upkeep"
	"nh3guard/internal/upkeep/gastest"
	"nh3guard/internal/upkeep/report"
	"nh3guard/storage"
)

// WarningHeader carries a report's warning about letters that it could not print, percent-encoded.
const WarningHeader = "Nh3guard-Warning"

const (
	defaultIncidents = 100
	maxIncidents     = 1000
)

type service struct {
	api.Commander
	keeper  *upkeep.Keeper
	vessel  *config.Vessel
	store   *storage.Store
	dataDir string
	// One report and one backup at a time, so that they take at most a processor each.
	printing, copying chan struct{}
}

// New returns the routes, and the commands of gas tests.
func New(keeper *upkeep.Keeper, vessel *config.Vessel, store *storage.Store, dataDir string) api.Service {
	return &service{keeper.Bench, keeper, vessel, store, dataDir, make(chan struct{}, 1), make(chan struct{}, 1)}
}

func (s *service) Routes() []api.Route {
	return []api.Route{
		{Pattern: "GET /upkeep", Role: accounts.Anyone, Page: "upkeep.html"},
		{Pattern: "GET /api/v1/gas-tests", Role: accounts.Viewer, Handler: s.gasTests},
		{Pattern: "POST /api/v1/gas-tests/adjust", Role: accounts.Engineer, Handler: s.adjust},
		{Pattern: "GET /api/v1/maintenance", Role: accounts.Viewer, Handler: s.fresh(s.maintenance)},
		{Pattern: "GET /api/v1/maintenance/report", Role: accounts.Viewer, Handler: s.fresh(s.maintenanceReport)},
		{Pattern: "GET /api/v1/incidents", Role: accounts.Viewer, Handler: s.fresh(s.incidents)},
		{Pattern: "GET /api/v1/incidents/{id}/report", Role: accounts.Viewer, Handler: s.fresh(s.incidentReport)},
		{Pattern: "GET /api/v1/log/unstored", Role: accounts.Viewer, Handler: s.unstored},
		{Pattern: "GET /api/v1/history/backup", Role: accounts.Viewer, Handler: s.historyBackup},
		{Pattern: "GET /api/v1/backup", Role: accounts.Engineer, Handler: s.backup},
	}
}

// fresh brings the records up to date before a handler reads them.
func (s *service) fresh(handler http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if err := s.keeper.Refresh(r.Context()); err != nil {
			unavailable(w, err)
			return
		}
		handler(w, r)
	}
}

func unavailable(w http.ResponseWriter, err error) {
	api.WriteError(w, http.StatusServiceUnavailable, fmt.Sprintf("The records cannot be read: %v. Protection continues.", err))
}

// GasTests is the answer to GET /api/v1/gas-tests.
type GasTests struct {
	Tests []gastest.Live `json:"tests"`
}

func (s *service) gasTests(w http.ResponseWriter, _ *http.Request) {
	api.WriteJSON(w, http.StatusOK, GasTests{s.keeper.Bench.Tests()})
}

// Adjustment is the body of POST /api/v1/gas-tests/adjust.
type Adjustment struct {
	Tag string `json:"tag"`
}

func (s *service) adjust(w http.ResponseWriter, r *http.Request) {
	var body Adjustment
	if api.ReadJSON(w, r, &body) {
		api.WriteOutcome(w, s.keeper.Bench.Adjust(api.CallerOf(r).Actor, body.Tag))
	}
}

func (s *service) maintenance(w http.ResponseWriter, _ *http.Request) {
	api.WriteJSON(w, http.StatusOK, s.keeper.Maintenance())
}

func (s *service) incidents(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	before, beforeErr := strconv.ParseUint(cmp.Or(query.Get("before"), "0"), 10, 64)
	limit, limitErr := strconv.Atoi(cmp.Or(query.Get("limit"), strconv.Itoa(defaultIncidents)))
	if beforeErr != nil || limitErr != nil || limit < 1 || limit > maxIncidents {
		api.WriteError(w, http.StatusBadRequest, fmt.Sprintf("before must be an incident's id, and limit a number from 1 to %d.", maxIncidents))
		return
	}
	api.WriteJSON(w, http.StatusOK, s.keeper.Incidents(before, limit))
}

func (s *service) maintenanceReport(w http.ResponseWriter, r *http.Request) {
	s.print(w, r, "maintenance", []report.Format{report.PDF, report.HTML, report.CSV}, func(out io.Writer, format report.Format) (string, error) {
		if format == report.CSV && r.URL.Query().Get("bom") == "true" {
			out = textfile.WithBOM(out)
		}
		return report.WriteMaintenance(out, s.keeper.Maintenance(), format)
	})
}

func (s *service) incidentReport(w http.ResponseWriter, r *http.Request) {
	s.print(w, r, "incident-"+r.PathValue("id"), []report.Format{report.PDF, report.HTML}, func(out io.Writer, format report.Format) (string, error) {
		account, err := s.keeper.Account(r.PathValue("id"))
		if err != nil {
			return "", err
		}
		return report.WriteIncident(out, account, format)
	})
}

func (s *service) print(w http.ResponseWriter, r *http.Request, name string, formats []report.Format, write func(io.Writer, report.Format) (string, error)) {
	format := report.Format(cmp.Or(r.URL.Query().Get("format"), string(report.PDF)))
	if !slices.Contains(formats, format) {
		api.WriteError(w, http.StatusBadRequest, fmt.Sprintf("format must be one of %v.", formats))
		return
	}
	var content bytes.Buffer
	warning, err := func() (string, error) {
		select {
		case s.printing <- struct{}{}:
			defer func() { <-s.printing }()
			return write(&content, format)
		case <-r.Context().Done():
			return "", r.Context().Err()
		}
	}()
	switch {
	case errors.Is(err, upkeep.ErrNoIncident):
		api.WriteError(w, http.StatusNotFound, "T"+err.Error()[1:]+".")
	case err != nil:
		unavailable(w, err)
	default:
		if warning != "" {
			w.Header().Set(WarningHeader, url.PathEscape(warning))
		}
		s.attach(w, name+"."+string(format), format.MediaType())
		_, _ = content.WriteTo(w) // a failed write means that the caller has gone
	}
}

func (s *service) attach(w http.ResponseWriter, name, mediaType string) {
	w.Header().Set("Content-Type", mediaType)
	w.Header().Set("Content-Disposition", fmt.Sprintf("attachment; filename=%q", s.vessel.ID+"-"+name))
}
