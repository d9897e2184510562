package probe

import (
	"context"

	"nh3guard/controller/config"
)

// examine is the one place where the probe chooses a protocol. Each connects, calls [check.run]
// on the session, and adds what only it can tell. An error means that the link cannot be used.
func (p Probe) examine(ctx context.Context, c *check) error {
	if c.settings.Protocol == config.OPCUA {
		return p.examineOPCUA(ctx, c)
	}
	return p.examineModbus(ctx, c)
}
