// Package modbus is the link to Modbus devices: over TCP, as RTU frames through a gateway, or on a serial port.
//
// A [Line] carries one request at a time. A session adds what is known of each device's
// health, and a reader decides which addresses to ask for together.
package modbus

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"time"

	"go.bug.st/serial"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
)

// Dialer makes the sessions of one link. It remembers the devices between
// them, since a new connection changes nothing on the line behind a gateway.
type Dialer struct {
	settings config.Link
	devices  *roster
	arrears  *arrears
}

// NewDialer returns the dialer of the link at that index.
func NewDialer(v *config.Vessel, index int) *Dialer {
	d := &Dialer{settings: v.Links[index], devices: newRoster(), arrears: newArrears()}
	for _, use := range link.Uses(v, index) {
		d.devices.enrol(config.ParseNode(use.Node))
	}
	return d
}

// Connect implements [link.Dialer].
func (d *Dialer) Connect(ctx context.Context) (link.Session, error) {
	line, err := open(ctx, d.settings, d.arrears)
	if err != nil {
		return nil, err
	}
	return d.session(line), nil
}

func (d *Dialer) session(line *Line) *session {
	d.devices.beginSession()
	return &session{line: line, devices: d.devices, timeout: d.settings.Timeout, watchdog: config.ParseNode(d.settings.Watchdog)}
}

// Open opens a link's line for single requests.
func Open(ctx context.Context, settings config.Link) (*Line, error) {
	return open(ctx, settings, newArrears())
}

func open(ctx context.Context, settings config.Link, owed *arrears) (*Line, error) {
	_, address, _ := strings.Cut(settings.Endpoint, "://")
	if settings.Protocol == config.ModbusSerial {
		port, err := openSerial(address, settings.Serial)
		if err != nil {
			return nil, err
		}
		return newLine(newRTU(port, settings.Timeout, settings.Serial.Baud, owed)), nil
	}
	ctx, cancel := context.WithTimeout(ctx, connectLimit(settings.Timeout))
	defer cancel()
	if settings.Protocol == config.ModbusRTU {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
		if err != nil {
			return nil, cannotConnect(address, err)
		}
		return newLine(newRTU(conn, settings.Timeout, 0, owed)), nil
	}
	t := &tcp{address: address, timeout: settings.Timeout}
	if err := t.connect(ctx); err != nil {
		return nil, err
	}
	return newLine(t), nil
}

func connectLimit(timeout time.Duration) time.Duration { return max(timeout, time.Second) }

// cannotConnect leaves out whatever changes from one attempt to the next, so that one cause is reported once.
func cannotConnect(address string, err error) error {
	if timeout, ok := errors.AsType[net.Error](err); ok && timeout.Timeout() {
		return fmt.Errorf("cannot connect to %s: there is no answer", address)
	}
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return fmt.Errorf("cannot connect to %s: %w", address, err)
}

func openSerial(name string, settings config.Serial) (serial.Port, error) {
	mode := &serial.Mode{BaudRate: settings.Baud, DataBits: 8}
	mode.Parity = map[string]serial.Parity{"none": serial.NoParity, "even": serial.EvenParity, "odd": serial.OddParity}[settings.Parity]
	if settings.StopBits == 2 {
		mode.StopBits = serial.TwoStopBits
	}
	port, err := serial.Open(name, mode)
	if err == nil {
		return port, nil
	}
	advice := "check its name and its cable"
	if cause, ok := errors.AsType[*serial.PortError](err); ok {
		switch cause.Code() {
		case serial.PortBusy:
			advice = "stop the other program that uses it"
		case serial.PermissionDenied:
			advice = "add the controller's user to the port's group, which is usually dialout"
		}
	}
	return nil, fmt.Errorf("cannot open the serial port %s (%w); %s", name, err, advice)
}
