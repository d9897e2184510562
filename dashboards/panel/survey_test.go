package panel

import (
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"nh3guard/internal/survey"
)

func TestOpenAPIDescribesTheSurvey(t *testing.T) {
	doc, served, documented := readDocument(t), map[string]string{}, map[string]string{"GET /survey": "anyone"}
	for _, route := range (surveying{}).routes() {
		served[route.Pattern] = route.Role.String()
	}
	for path, operations := range doc.Paths {
		for method, op := range operations {
			if op.AddedBy == "survey" {
				documented[strings.ToUpper(method)+" "+path] = op.Role
			}
		}
	}
	if diff := cmp.Diff(documented, served); diff != "" {
		t.Errorf("(-documented +served):\n%s", diff)
	}
	for name, value := range map[string]any{"SurveyBeginning": surveyBeginning{}, "SurveyRequest": survey.Request{}, "SurveyEntry": survey.Entry{}} {
		for _, fault := range doc.compare(name, schema{Ref: name}, reflect.TypeOf(value)) {
			t.Error(fault)
		}
	}
}
