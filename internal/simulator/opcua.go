package simulator

import (
	"nh3guard/internal/link/opcua/opcserver"
)

// serveOPCUA starts an OPC UA server for a link's variables.
func (p *Plant) serveOPCUA(address string, variables []*variable) (server, error) {
	served := make([]opcserver.Variable, len(variables))
	for i, v := range variables {
		first := &v.wires[0]
		served[i] = opcserver.Variable{
			ID: v.node.ID, Name: first.name, Folder: first.folder,
			Sample: v.typed([]float64{0}), Absent: v.absent, Write: v.writer(),
			Read: func() (any, error) {
				numbers, err := v.numbers()
				if err != nil {
					return nil, err
				}
				return v.typed(numbers), nil
			},
		}
	}
	return opcserver.Start(address, served, plantLock{p})
}
