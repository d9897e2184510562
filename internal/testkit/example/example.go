// Package example loads the example vessels for tests.
// It is apart from testkit, which the vessel file's own tests import.
package example

import (
	"strings"
	"testing"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
)

// Vessel returns an example, after replacing each old text in its file with the new one.
func Vessel(t testing.TB, name string, oldNew ...string) *config.Vessel {
	t.Helper()
	data, _ := config.Example(name)
	vessel, err := config.Parse(name, []byte(strings.NewReplacer(oldNew...).Replace(string(data))))
	testkit.Must(t, err)
	return vessel
}
