package app

import (
	"context"
	"net"

	"nh3guard/dashboards/modbus"
)

func (a *App) startModbusServer() {
	vessel := a.options.Vessel
	if vessel.Modbus.Listen == "" {
		return
	}
	a.supervise(a.displays, "Modbus server", func(ctx context.Context) error {
		layout, err := modbus.NewMap(vessel.Plant)
		if err != nil {
			return err
		}
		listener, err := net.Listen("tcp", vessel.Modbus.Listen)
		if err == nil {
			modbus.Serve(ctx, listener, layout, a.Controller)
		}
		return err
	})
}
