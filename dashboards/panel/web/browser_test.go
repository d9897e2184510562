//go:build browser

package web_test

import (
	"net/http/httptest"
	"os"
	"os/exec"
	"testing"
)

// TestInChromium runs the tests in browser/ against real controllers on simulated plants.
// Set NH3GUARD_BROWSER_ONLY to a pattern to run only the tests whose names match it.
func TestInChromium(t *testing.T) {
	chromium, err := exec.LookPath("chromium")
	if err != nil {
		t.Fatalf("these tests need Chromium: %v", err)
	}
	// Listing the scripts makes a change to one of them invalidate go test's cached result.
	if _, err := os.ReadDir("browser"); err != nil {
		t.Fatal(err)
	}
	yard := httptest.NewServer(newShipyard(t))
	defer yard.Close()

	arguments := []string{"--test-reporter=spec", "browser/all.js"}
	if only := os.Getenv("NH3GUARD_BROWSER_ONLY"); only != "" {
		arguments = append([]string{"--test-name-pattern=" + only}, arguments...)
	}
	node := exec.CommandContext(t.Context(), "node", arguments...)
	node.Env = append(os.Environ(), "CHROMIUM="+chromium, "SHIPYARD="+yard.URL)
	node.Stdout, node.Stderr = t.Output(), t.Output()
	if err := node.Run(); err != nil {
		t.Fatalf("node (has 'npm ci --prefix .ci' been run?): %v", err)
	}
}
