package app

import (
	"os"
	"runtime"
	"runtime/debug"

	"nh3guard/controller/config"
)

const (
	// Under this many detectors the heap is too small to be worth collecting more often.
	largePlantDetectors = 250
	largePlantGCPercent = 50
)

// TuneRuntime suits the whole process to running one controller. It sets no memory
// limit, since a process that nears one spends its time collecting and polls late.
func TuneRuntime(vessel *config.Vessel) {
	runtime.MemProfileRate = 0 // nothing reads the profile, and its table takes 1.6 MB
	if len(vessel.Detectors) >= largePlantDetectors && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(largePlantGCPercent)
	}
}
