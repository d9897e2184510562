package factory

import (
	"flag"
	"os"
	"testing"
)

func TestMain(m *testing.M) {
	flag.Set("test.parallel", "8") // these tests mostly wait
	os.Exit(m.Run())
}
