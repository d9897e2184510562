//go:build unix

package main

import (
	"os/signal"
	"syscall"
)

// stayUpInBackground makes a read of the terminal by a background job fail, where the shell would suspend the job.
func stayUpInBackground() { signal.Ignore(syscall.SIGTTIN) }
