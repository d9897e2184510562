//go:build unix

package broker

import (
	"path/filepath"
	"testing"

	"nh3guard/controller/config"
	"nh3guard/internal/testkit"
)

// Left to itself, the server would acknowledge nothing more even after room was made.
func TestTheBrokerRecoversFromAFullDisk(t *testing.T) {
	if !testkit.Alone(t) {
		return
	}
	dir := t.TempDir()
	b, _ := start(t, config.MQTT{}, dir)
	awaitUp(t, b)
	subscribe(t, anonymous(b), "shore")
	controller := asController(t, b)

	free := testkit.FillDisk(t)
	controller.Publish("nh3guard/trawler/events", 1, false, "stuck")
	awaitDown(t, b, "trial") // it has stopped, and finds that it cannot start
	free()
	awaitUp(t, b)

	_, got := subscribe(t, anonymous(b), "shore")
	publish(t, asController(t, b), "real")
	got.await(t, "real")
	if kept, _ := filepath.Glob(filepath.Join(dir, "broker.damaged-*")); len(kept) > 0 {
		t.Errorf("a sound store was set aside: %v", kept)
	}
}
