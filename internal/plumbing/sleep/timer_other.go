//go:build !linux

package sleep

import (
	"os"
	"time"
)

func systemTimer(time.Duration) *os.File { return nil }
