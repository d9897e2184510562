package main

import (
	"strings"
	"testing"

	"nh3guard/controller/config"
	"nh3guard/internal/simulator"
)

func TestProbeAgainstTheSimulatedPlant(t *testing.T) {
	vessel, err := config.Load(editedTrawler(t))
	if err != nil {
		t.Fatal(err)
	}
	plant, err := simulator.Start(vessel, simulator.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer plant.Close()
	endpoint := plant.Vessel().Links[0].Endpoint
	file := editedTrawler(t, vessel.Links[0].Endpoint, endpoint)

	if code, stdout, stderr := cli(t, "probe", "--config", file); code != 0 || !strings.Contains(stdout, "points match") {
		t.Errorf("exit %d, printed %s%s", code, stdout, stderr)
	}
	if code, stdout, stderr := cli(t, "probe", "--browse", "--endpoint", endpoint); code != 0 || !strings.Contains(stdout, ";s=AT-301 ") {
		t.Errorf("browse: exit %d, printed %s%s", code, stdout, stderr)
	}
	if err := plant.Remove("AT-301", true); err != nil {
		t.Fatal(err)
	}
	if code, stdout, stderr := cli(t, "probe", file); code != exitFailed || !strings.Contains(stdout, "AT-301 detector (ns=1;s=AT-301): the PLC has no such point") {
		t.Errorf("a missing node: exit %d, printed %s%s", code, stdout, stderr)
	}
	if changes := plant.Changes(0); len(changes) > 0 {
		t.Errorf("it moved %v", changes)
	}
}

func TestProbeRefusesAWrongCommandLine(t *testing.T) {
	file := editedTrawler(t)
	for want, args := range map[string][]string{
		"needs the vessel file":         nil,
		"--browse and --endpoint":       {"--endpoint", "opc.tcp://127.0.0.1:0"},
		"not an OPC UA address":         {"--browse", "--endpoint", "127.0.0.1:0"},
		`no link "aft": use plc`:        {"--config", file, "--link", "aft"},
		"data folder with --data":       {"--config", editedTrawler(t, "security: none", "security: Basic256Sha256")},
		"absent.yaml":                   {"--config", "absent.yaml"},
		"does not know what to do with": {"--config", file, file},
	} {
		if code, _, stderr := cli(t, append([]string{"probe"}, args...)...); code != exitUnusable || !strings.Contains(stderr, want) {
			t.Errorf("%v: exit %d, printed %q", args, code, stderr)
		}
	}
}
