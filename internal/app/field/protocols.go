package field

import (
	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/link/modbus"
	"nh3guard/internal/link/opcua"
)

// dialer is the one place where the controller chooses a protocol.
func (f *Field) dialer(index int) link.Dialer {
	switch f.vessel.Links[index].Protocol {
	case config.OPCUA:
		return opcua.NewDialer(f.vessel, index, f.identity, f.names)
	case config.ModbusTCP, config.ModbusRTU, config.ModbusSerial:
		return modbus.NewDialer(f.vessel, index)
	}
	return nil
}
