//go:build linux

package main

import (
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// process is a program that the benchmark started.
type process struct{ *exec.Cmd }

func spawn(program string, args ...string) process {
	cmd := exec.Command(program, args...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	check(cmd.Start())
	return process{cmd}
}

func (p process) signal(signal syscall.Signal) { check(p.Process.Signal(signal)) }

func (p process) kill() {
	_ = p.Process.Kill() // it may have ended already
	_ = p.Wait()
}

func (p process) proc(name string) string {
	return string(must(os.ReadFile(fmt.Sprintf("/proc/%d/%s", p.Process.Pid, name))))
}

// cpuTime is the time that its threads have run so far. The figures in stat count whole ticks, which is too coarse.
func (p process) cpuTime() (total time.Duration) {
	for _, thread := range must(os.ReadDir(fmt.Sprintf("/proc/%d/task", p.Process.Pid))) {
		total += time.Duration(must(strconv.ParseInt(strings.Fields(p.proc("task/" + thread.Name() + "/schedstat"))[0], 10, 64)))
	}
	return total
}

// residentMB counts everything in memory, the program's own code too, but no mapped database.
func (p process) residentMB() float64 {
	kibibytes, database := 0, false
	for line := range strings.Lines(p.proc("smaps")) {
		fields := strings.Fields(line)
		switch {
		case !strings.HasSuffix(fields[0], ":"):
			database = strings.Contains(line, ".db")
		case fields[0] == "Rss:" && !database:
			kibibytes += must(strconv.Atoi(fields[1]))
		}
	}
	return float64(kibibytes) * 1024 / 1e6
}
