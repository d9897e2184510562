//go:build integration

package modbus

import (
	"bufio"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/link/modbus/devices"
	"nh3guard/internal/link/modbus/wire"
	"nh3guard/internal/testkit"
)

// A pseudo-terminal has no parity.
var ptySettings = config.Serial{Baud: 9600, Parity: "none", StopBits: 1}

func start(t *testing.T, cmd *exec.Cmd) (stop func()) {
	testkit.Must(t, cmd.Start())
	stop = func() { cmd.Process.Kill(); cmd.Wait() }
	t.Cleanup(stop)
	return stop
}

// serialPair returns the two ends of a cable made by socat.
func serialPair(t *testing.T) (near, far string, unplug func()) {
	dir := t.TempDir()
	near, far = filepath.Join(dir, "near"), filepath.Join(dir, "far")
	unplug = start(t, exec.Command("socat", "pty,raw,echo=0,link="+near, "pty,raw,echo=0,link="+far))
	testkit.Eventually(t, "socat", func() bool { _, err := os.Stat(far); return err == nil })
	return near, far, unplug
}

func pymodbus(t *testing.T, kind, place string) (stop func()) {
	cmd := exec.Command("/usr/bin/python3", "testdata/peer.py", kind, place) // Debian's, which has Debian's packages
	var complaints strings.Builder
	cmd.Stderr = &complaints
	out, err := cmd.StdoutPipe()
	testkit.Must(t, err)
	stop = start(t, cmd)
	if _, err := bufio.NewReader(out).ReadString('\n'); err != nil {
		stop()
		t.Fatalf("pymodbus did not start: %s", &complaints)
	}
	return stop
}

func TestAgainstPymodbus(t *testing.T) {
	for kind, protocol := range map[string]config.Protocol{"tcp": config.ModbusTCP, "rtu": config.ModbusRTU, "serial": config.ModbusSerial} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t, new(devices.Bus))
			f.dialer.settings = config.Link{Protocol: protocol, Timeout: time.Second, Serial: ptySettings}
			var unplug func()
			if address := testkit.FreeAddr(t); protocol == config.ModbusSerial {
				var far string
				address, far, unplug = serialPair(t)
				pymodbus(t, kind, far)
				f.dialer.settings.Endpoint = "modbus+serial://" + address
			} else {
				_, port, _ := net.SplitHostPort(address)
				unplug, f.dialer.settings.Endpoint = pymodbus(t, kind, port), "modbus://"+address
			}
			f.connect()

			written := []config.Node{node(3, wire.Coil, 16), holding(3, 7), node(4, wire.Holding, 2, "float32", "abcd")}
			scan := f.scan(append([]config.Node{
				node(3, wire.Holding, 2, "float32", "abcd"), node(4, wire.Holding, 0, "float32", "cdab"), holding(3, 6), holding(3, 9),
				node(3, wire.Input, 0, "int16"), node(3, wire.Discrete, 0), node(3, wire.Discrete, 9), holding(5, 0),
			}, written...)...)
			fixed := []string{
				"12.56", "12.56", "1", "device 3 refuses the request: it has no such address (exception 2)",
				"-5", "false", "true", "device 5 does not answer",
			}
			f.expect(scan, append(fixed, "false", "0", "0")...)
			for _, n := range written {
				if refused := f.write(link.Write{Node: n, On: true})[0]; refused != "" {
					t.Errorf("%v: %s", n, refused)
				}
			}
			f.expect(scan, append(fixed, "true", "1", "1")...)

			if unplug(); scan.All() == nil {
				t.Error("the session outlives its line")
			}
		})
	}
}

// The simulated devices stand in for real ones in many tests, so another client must agree with them.
func TestSimulatedDevicesAgainstMbpoll(t *testing.T) {
	bus := &devices.Bus{RTU: true}
	bus.Set(node(3, wire.Holding, 2, "float32", "abcd"), 12.56)
	for address := range uint16(10) {
		bus.Set(node(3, wire.Coil, address), 0)
	}
	near, far, _ := serialPair(t)
	port, err := openSerial(far, ptySettings)
	testkit.Must(t, err)
	defer port.Close()
	go bus.ServeLine(t.Context(), port)

	mbpoll := func(args string) string {
		out, _ := exec.Command("mbpoll", strings.Fields("-1 -0 -o 10 -m rtu -b 9600 -P none -a 3 "+args)...).CombinedOutput()
		return strings.Join(strings.Fields(string(out)), " ")
	}
	for _, c := range [][2]string{
		{"-t 4:float -B -r 2 " + near, "[2]: 12.56"},
		{"-t 4 -r 9 " + near, "Illegal data address"},
		{"-t 0 -r 7 " + near + " 1 0 1", "Written 3 references"},
		{"-t 0 -r 6 -c 4 " + near, "[6]: 0 [7]: 1 [8]: 0 [9]: 1"},
	} {
		if got := mbpoll(c[0]); !strings.Contains(got, c[1]) {
			t.Errorf("mbpoll %s: %s", c[0], got)
		}
	}
}
