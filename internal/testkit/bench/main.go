//go:build linux

// Command bench measures the built binary against node-opcua, Mosquitto and simulated Modbus devices, on loopback.
// Run it from the top of the repository on a quiet machine; docs/performance.md has the results.
package main

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"nh3guard/internal/plumbing/contain"
)

var (
	rounds   = flag.Int("rounds", 4, "how often the contenders take turns")
	trials   = flag.Int("trials", 25, "leaks for each contender in a round")
	idleFor  = flag.Duration("idle", 2*time.Minute, "how long idle load is measured")
	watchFor = flag.Duration("watch", 20*time.Second, "how long a serial line is watched, healthy and again with silent devices")
	soakFor  = flag.Duration("soak", 20*time.Minute, "the length of the soak")
)

var measurements = map[string]func(*workshop){
	"reaction": measureReaction, "burst": measureBurst, "idle": measureIdle, "start": measureStart, "soak": measureSoak,
	"modbus-tcp": measureModbusTCP, "modbus-rtu": measureModbusRTU, "pair": measurePair, "pair-command": measurePairCommand,
}

func main() {
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: go run ./internal/testkit/bench [flags] "+strings.Join(slices.Sorted(maps.Keys(measurements)), "|")+"...")
		flag.PrintDefaults()
	}
	flag.Parse()
	for _, name := range flag.Args() {
		if measurements[name] == nil {
			flag.Usage()
			os.Exit(2)
		}
	}
	if flag.NArg() == 0 {
		flag.Usage()
		os.Exit(2)
	}
	// A failure panics, so that the deferred calls end what was started.
	if err := contain.Call(func() error { run(flag.Args()); return nil }); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// workshop is a scratch folder that holds the built programs.
type workshop struct{ dir string }

func run(names []string) {
	w := &workshop{dir: must(os.MkdirTemp("", "nh3guard-bench-"))}
	defer os.RemoveAll(w.dir)
	build := exec.Command("go", "build", "-o", w.dir, "./cmd/nh3guard", "./internal/testkit/bench/baseline", "./internal/testkit/bench/barebus")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		panic(errors.Join(err, errors.New(string(out))))
	}
	for _, name := range names {
		fmt.Printf("\n== %s\n", name)
		measurements[name](w)
	}
}

func (w *workshop) program(name string) string { return filepath.Join(w.dir, name) }

func (w *workshop) folder() string { return must(os.MkdirTemp(w.dir, "")) }

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

// patience bounds every wait.
const patience = 30 * time.Second

func await(what string, holds func() bool) {
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			panic("waited in vain for " + what)
		}
	}
}
