package panel

import (
	"encoding"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v3"

	"nh3guard/controller"
	"nh3guard/dashboards/internal/displaytest"
	"nh3guard/internal/accounts"
	"nh3guard/internal/accounts/api"
	"nh3guard/internal/commissioning/matrix"
	"nh3guard/internal/commissioning/survey"
	"nh3guard/internal/commissioning/survey/report"
	"nh3guard/internal/commissioning/survey/surveyapi"
	"nh3guard/internal/simulator"
	"nh3guard/internal/simulator/simulatorapi"
	"nh3guard/internal/testkit/example"
	"nh3guard/internal/upkeep"
	"nh3guard/internal/upkeep/upkeepapi"
	"nh3guard/logic"
	"nh3guard/storage"
)

type document struct {
	Paths      map[string]map[string]operation
	Components struct {
		Schemas    map[string]schema
		Parameters map[string]parameter
	}
}

type operation struct {
	Role         string            `yaml:"x-role"`
	ServedBy     []mode            `yaml:"x-served-by"`
	CommandRoles map[string]string `yaml:"x-command-roles"`
	Parameters   []parameter
}

type parameter struct {
	Ref      string `yaml:"$ref"`
	Name, In string
}

type schema struct {
	Ref        string   `yaml:"$ref"`
	OneOf      []schema `yaml:"oneOf"`
	AllOf      []schema `yaml:"allOf"`
	Type       any
	Enum       []string
	Items      *schema
	Properties map[string]schema
}

func readDocument(t *testing.T) (doc document) {
	must(t, yaml.Unmarshal(openAPI, &doc))
	return doc
}

func lastPart(ref string) string { return ref[strings.LastIndex(ref, "/")+1:] }

func TestOpenAPIListsEachRouteWithItsRole(t *testing.T) {
	options := Options{Vessel: example.Vessel(t, "trawler"), Controller: displaytest.NewController(controller.Snapshot{}), Survey: surveyapi.New(new(survey.Survey))}
	options.Services = []api.Service{upkeepapi.New(new(upkeep.Keeper), options.Vessel, nil, "")}
	demo := options
	demo.Demo = simulatorapi.New(new(simulator.Plant))
	pages := []string{"GET /{$}", "GET /bridge", "GET /login", "GET /space/{id}", "GET /static/", "GET /survey", "GET /cards", "GET /upkeep"}

	for _, server := range []*Server{New(options), New(demo), NewRepeater(RepeaterOptions{})} {
		served, documented := map[string]string{}, map[string]string{}
		for _, route := range server.routes {
			if !slices.Contains(pages, route.Pattern) {
				served[route.Pattern] = route.Role.String()
			}
		}
		for path, operations := range readDocument(t).Paths {
			for method, op := range operations {
				if slices.Contains(op.ServedBy, server.mode) || op.ServedBy == nil && server.mode != modeRepeater {
					documented[strings.ToUpper(method)+" "+path] = op.Role
				}
			}
		}
		if diff := cmp.Diff(documented, served); diff != "" {
			t.Errorf("%s (-documented +served):\n%s", server.mode, diff)
		}
	}
}

func TestOpenAPIListsEachCommandWithItsRole(t *testing.T) {
	doc, enforced := readDocument(t), map[string]string{}
	for _, kind := range accounts.Surveyor.Commands() {
		role, _ := accounts.LeastRole(kind)
		enforced[string(kind)] = role.String()
	}
	if diff := cmp.Diff(doc.Paths["/api/v1/commands"]["post"].CommandRoles, enforced); diff != "" {
		t.Error(diff)
	}
	kinds := doc.Components.Schemas["Command"].Properties["kind"].Enum
	if diff := cmp.Diff(slices.Sorted(slices.Values(kinds)), slices.Sorted(maps.Keys(enforced))); diff != "" {
		t.Error(diff)
	}
}

func TestEachDocumentedParameterIsRead(t *testing.T) {
	s, doc := newShip(t), readDocument(t)
	for path, operations := range doc.Paths {
		if !slices.ContainsFunc(s.routes, func(r route) bool { return r.Pattern == "GET "+path }) { // a service's own
			continue
		}
		for _, p := range operations["get"].Parameters {
			if p.Ref != "" {
				p = doc.Components.Parameters[lastPart(p.Ref)]
			}
			if p.In == "path" {
				continue
			}
			query := "?" + p.Name + "="
			if path == "/api/v1/trend" {
				query = strings.TrimSuffix("?tag=AT-101&"+p.Name+"=", "&tag=")
			}
			s.local().expect(200, "GET "+path+query, "")
		}
	}
}

func TestOpenAPISchemasMatchTheTypes(t *testing.T) {
	doc := readDocument(t)
	for name, value := range map[string]any{
		"Error": api.ErrorBody{}, "Session": session{}, "Login": loginRequest{}, "Enrolment": enrolment{},
		"Command": commandRequest{}, "Outcome": logic.Outcome{}, "State": controller.Snapshot{},
		"EventPage": eventPage{}, "Verification": storage.Verdict{}, "Trend": trend{}, "Matrix": matrix.Matrix{},
		"Simulation": simulatorapi.Status{}, "SimulationChange": simulatorapi.Change{}, "Fleet": fleet{},
		"Plan": planView{}, "Messages": catalogue{}, "Printing": report.Printing{}, "SurveyBeginning": survey.Beginning{}, "SurveyRequest": survey.Request{},
		"GasTests": upkeepapi.GasTests{}, "Adjustment": upkeepapi.Adjustment{}, "Unstored": upkeepapi.Unstored{},
		"Maintenance": upkeep.Maintenance{}, "IncidentPage": upkeep.IncidentPage{},
	} {
		for _, fault := range doc.compare(name, schema{Ref: name}, reflect.TypeOf(value)) {
			t.Error(fault)
		}
	}
}

// compare lists the ways in which a schema differs from a type's JSON.
func (doc document) compare(at string, s schema, goType reflect.Type) (faults []string) {
	switch {
	case s.Ref != "":
		return doc.compare(at, doc.Components.Schemas[lastPart(s.Ref)], goType)
	case s.OneOf != nil:
		return doc.compare(at, s.OneOf[0], goType)
	case goType.Kind() == reflect.Pointer:
		return doc.compare(at, s, goType.Elem())
	}
	kind := jsonKind(goType)
	if !strings.Contains(fmt.Sprint(s.Type), kind) && (kind != "string" || s.Enum == nil) {
		return []string{fmt.Sprintf("%s is of type %s, but documented as %v", at, kind, s.Type)}
	}
	if kind == "array" {
		return doc.compare(at+"[]", *s.Items, goType.Elem())
	}
	if kind != "object" || goType.Kind() == reflect.Map {
		return nil
	}
	unmatched := maps.Clone(s.Properties)
	for _, base := range s.AllOf {
		maps.Copy(unmatched, doc.Components.Schemas[lastPart(base.Ref)].Properties)
	}
	for _, field := range reflect.VisibleFields(goType) {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && name != "-" {
			faults = append(faults, doc.compare(at+"."+name, unmatched[name], field.Type)...)
			delete(unmatched, name)
		}
	}
	for name := range unmatched {
		faults = append(faults, at+"."+name+" is documented, but does not exist")
	}
	return faults
}

func jsonKind(goType reflect.Type) string {
	value := reflect.Zero(goType)
	switch {
	case goType.Kind() == reflect.String || goType.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return "string"
	case goType.Kind() == reflect.Bool:
		return "boolean"
	case value.CanInt() || value.CanUint():
		return "integer"
	case value.CanFloat():
		return "number"
	case goType.Kind() == reflect.Slice:
		return "array"
	}
	return "object"
}
