package panel

import (
	"reflect"
	"testing"

	"nh3guard/internal/commissioning/survey"
	"nh3guard/internal/commissioning/survey/surveyapi"
)

func TestOpenAPIDescribesTheSurvey(t *testing.T) {
	doc := readDocument(t)
	for name, value := range map[string]any{"SurveyBeginning": surveyapi.Beginning{}, "SurveyRequest": survey.Request{}, "SurveyEntry": survey.Entry{}} {
		for _, fault := range doc.compare(name, schema{Ref: name}, reflect.TypeOf(value)) {
			t.Error(fault)
		}
	}
}
