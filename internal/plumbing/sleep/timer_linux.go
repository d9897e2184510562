package sleep

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// systemTimer returns a file that can be read once on each beat, or nil.
//
// The runtime's own timers fire up to a millisecond late, and its monitor thread stays
// awake meanwhile. That is a tenth of what a controller at rest uses of the processor.
func systemTimer(period time.Duration) *os.File {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return nil
	}
	file := os.NewFile(uintptr(fd), "timer")
	first := max(time.Until(NextBeat(period)), 1) // zero would turn it off
	beats := unix.ItimerSpec{Value: unix.NsecToTimespec(int64(first)), Interval: unix.NsecToTimespec(int64(period))}
	if unix.TimerfdSettime(fd, 0, &beats, nil) != nil {
		file.Close()
		return nil
	}
	return file
}
