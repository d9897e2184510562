//go:build integration

package modbus

import (
	"net"
	"os/exec"
	"strings"
	"testing"

	"nh3guard/dashboards/internal/displaytest"
	"nh3guard/internal/testkit"
)

const pymodbusClient = `
import sys
from pymodbus.client import ModbusTcpClient
client = ModbusTcpClient("127.0.0.1", port=int(sys.argv[1]), timeout=10)
print(client.read_holding_registers(100, 6, slave=7).registers, client.write_registers(1, [0, 0], slave=7).exception_code)
`

func TestServedToMbpollAndPymodbus(t *testing.T) {
	m, err := NewMap(plant())
	testkit.Must(t, err)
	c := displaytest.NewController(leak)
	c.KeepStepping(t)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	go Serve(t.Context(), listener, m, c)
	_, port, _ := net.SplitHostPort(listener.Addr().String())

	expect := func(want, program string, args ...string) {
		t.Helper()
		out, _ := exec.Command(program, args...).CombinedOutput()
		if got := strings.Join(strings.Fields(string(out)), " "); !strings.Contains(got, want) {
			t.Errorf("%s %v: %s", program, args, got)
		}
	}
	for args, want := range map[string]string{
		"-t 3 -r 1 -c 3 127.0.0.1":   "[1]: 2 [2]: 0 [3]: 2",
		"-t 4 -r 100 -c 2 127.0.0.1": "[100]: 2 [101]: 400",
		"-t 4 -r 105 127.0.0.1":      "[105]: 65535",
		"-t 4 -r 999 127.0.0.1":      "Illegal data address",
		"-t 4 -r 1 127.0.0.1 0":      "Illegal function",
		"-t 0 -r 1 127.0.0.1 1":      "Illegal function",
	} {
		expect(want, "mbpoll", strings.Fields("-1 -0 -o 10 -p "+port+" "+args)...)
	}
	expect("[2, 400, 1, 0, 0, 65535] 1", "/usr/bin/python3", "-c", pymodbusClient, port)
}
