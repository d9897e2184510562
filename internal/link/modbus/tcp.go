package modbus

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"sync/atomic"
	"time"

	library "github.com/simonvetter/modbus"

	"nh3guard/internal/link/modbus/wire"
)

// tcp is Modbus TCP, by way of github.com/simonvetter/modbus, which checks the transaction number,
// unit id and length of each answer. Its calls take no context, and its Close waits for the
// call in flight, so both run on goroutines of their own.
type tcp struct {
	address string
	timeout time.Duration
	client  atomic.Pointer[library.ModbusClient] // nil when the next request needs a new connection
}

func (t *tcp) connect(ctx context.Context) error {
	client, err := library.NewClient(&library.ClientConfiguration{URL: "tcp://" + t.address, Timeout: t.timeout, Logger: log.New(io.Discard, "", 0)})
	if err != nil {
		return cannotConnect(t.address, err)
	}
	kept := make(chan bool, 1)
	_, err = abandonable(ctx, func() (any, error) {
		err := client.Open()
		go func() {
			if !<-kept {
				client.Close()
			}
		}()
		return nil, err
	})
	if kept <- err == nil; err != nil {
		return cannotConnect(t.address, err)
	}
	t.client.Store(client)
	return nil
}

func (t *tcp) close() {
	if client := t.client.Swap(nil); client != nil {
		go client.Close()
	}
}

func (t *tcp) quietUntil() time.Time { return time.Time{} }

func (t *tcp) exchange(ctx context.Context, r wire.Request) ([]uint16, error) {
	if t.client.Load() == nil {
		limited, cancel := context.WithTimeout(ctx, connectLimit(t.timeout))
		defer cancel()
		if err := t.connect(limited); err != nil {
			return nil, err
		}
	}
	client := t.client.Load()
	if client == nil || ctx.Err() != nil {
		t.close()
		return nil, errClosed
	}
	values, err := abandonable(ctx, func() ([]uint16, error) { return call(client, r) })
	if ctx.Err() != nil {
		return nil, errClosed
	}
	if err = translate(err); err == wire.ErrGarbled {
		// The library may have stopped inside a frame, and cannot find the start of the next.
		t.client.Store(nil)
		client.Close()
	}
	return values, err
}

func call(client *library.ModbusClient, r wire.Request) ([]uint16, error) {
	client.SetUnitId(r.Device)
	single := r.Count == 1 && !r.Multiple
	switch {
	case r.Values == nil:
	case r.Table == wire.Coil && single:
		return nil, client.WriteCoil(r.Address, r.Values[0] != 0)
	case r.Table == wire.Coil:
		return nil, client.WriteCoils(r.Address, []bool{r.Values[0] != 0})
	case single:
		return nil, client.WriteRegister(r.Address, r.Values[0])
	default:
		return nil, client.WriteRegisters(r.Address, r.Values)
	}
	switch count := uint16(r.Count); r.Table {
	case wire.Coil:
		return asWords(client.ReadCoils(r.Address, count))
	case wire.Discrete:
		return asWords(client.ReadDiscreteInputs(r.Address, count))
	case wire.Input:
		return client.ReadRegisters(r.Address, count, library.INPUT_REGISTER)
	default:
		return client.ReadRegisters(r.Address, count, library.HOLDING_REGISTER)
	}
}

func asWords(bits []bool, err error) ([]uint16, error) {
	words := make([]uint16, len(bits))
	for i, on := range bits {
		if on {
			words[i] = 1
		}
	}
	return words, err
}

var libraryErrors = map[library.Error]error{
	library.ErrRequestTimedOut:         ErrSilent,
	library.ErrIllegalFunction:         wire.IllegalFunction,
	library.ErrIllegalDataAddress:      wire.IllegalAddress,
	library.ErrIllegalDataValue:        wire.IllegalValue,
	library.ErrServerDeviceFailure:     wire.DeviceFailure,
	library.ErrAcknowledge:             wire.Acknowledge,
	library.ErrServerDeviceBusy:        wire.DeviceBusy,
	library.ErrMemoryParityError:       wire.MemoryError,
	library.ErrGWPathUnavailable:       wire.NoGatewayPath,
	library.ErrGWTargetFailedToRespond: wire.NoGatewayAnswer,
}

func translate(err error) error {
	known, _ := err.(library.Error)
	_, network := errors.AsType[*net.OpError](err)
	var code wire.Exception
	switch {
	case err == nil:
		return nil
	case libraryErrors[known] != nil:
		return libraryErrors[known]
	case network || err == io.EOF || err == io.ErrUnexpectedEOF:
		return errHungUp
	}
	// The library gives a maker's own exception only as text.
	if _, failed := fmt.Sscanf(err.Error(), "unknown exception code (%d)", &code); failed == nil {
		return code
	}
	return wire.ErrGarbled
}
