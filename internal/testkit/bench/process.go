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

// cpuTime is its user and system time so far.
func (p process) cpuTime() time.Duration {
	const tick = 10 * time.Millisecond
	_, after, _ := strings.Cut(p.proc("stat"), ") ")
	fields := strings.Fields(after)
	return time.Duration(must(strconv.Atoi(fields[11]))+must(strconv.Atoi(fields[12]))) * tick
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
