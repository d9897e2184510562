package survey

import (
	"flag"
	"os"
	"testing"
	"time"
)

func TestMain(m *testing.M) {
	flag.Set("test.parallel", "8") // these tests mostly wait
	os.Exit(m.Run())
}

// SetFailSafeWithin shortens the wait for a PLC. Call it before any step starts.
func (s *Survey) SetFailSafeWithin(limit time.Duration) { s.failSafeWithin = limit }
