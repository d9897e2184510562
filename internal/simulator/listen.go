package simulator

import (
	"cmp"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"nh3guard/controller/config"
)

// protocols holds how the endpoint of each protocol that is served begins, and its usual port.
var protocols = map[config.Protocol]struct{ scheme, port string }{
	config.OPCUA:     {"opc.tcp://", "4840"},
	config.ModbusTCP: {"modbus://", "502"},
	config.ModbusRTU: {"modbus+rtu://", "502"},
}

// OwnAddresses returns the addresses of a vessel's own endpoints, for [Options.Listen].
// It refuses a link that a controller reading the same file could not use here.
func OwnAddresses(v *config.Vessel) ([]string, error) {
	var addresses []string
	for _, l := range v.Links {
		if l.Protocol == config.ModbusSerial {
			return nil, fmt.Errorf("link %s is a serial port, and the simulated plant serves only TCP ports", l.Name)
		}
		endpoint, err := url.Parse(l.Endpoint)
		if err != nil {
			return nil, fmt.Errorf("link %s: %w", l.Name, err)
		}
		address, err := loopback(net.JoinHostPort(endpoint.Hostname(), cmp.Or(endpoint.Port(), protocols[l.Protocol].port)))
		switch {
		case err != nil:
			return nil, fmt.Errorf("link %s: %w", l.Name, err)
		case l.Protocol == config.OPCUA && l.Security != config.SecurityNone:
			return nil, fmt.Errorf("link %s asks for security %s, and the simulated plant offers none", l.Name, l.Security)
		case slices.Contains(addresses, address):
			return nil, fmt.Errorf("link %s shares %s with another link, and each needs a port of its own", l.Name, address)
		}
		addresses = append(addresses, address)
	}
	return addresses, nil
}

func listenAddresses(v *config.Vessel, given []string) ([]string, error) {
	if len(given) == 0 {
		return slices.Repeat([]string{"127.0.0.1:0"}, len(v.Links)), nil
	}
	if len(given) != len(v.Links) {
		return nil, fmt.Errorf("give one address for each link: the vessel has %d, and %d came", len(v.Links), len(given))
	}
	addresses := make([]string, len(given))
	for i := range given {
		var err error
		if addresses[i], err = loopback(given[i]); err != nil {
			return nil, fmt.Errorf("link %s: %w", v.Links[i].Name, err)
		}
	}
	return addresses, nil
}

// loopback returns an address in numeric form. It looks up no name, so none can lead off this computer.
func loopback(address string) (string, error) {
	host, port, err := net.SplitHostPort(address)
	if _, badPort := strconv.ParseUint(port, 10, 16); err != nil || badPort != nil {
		return "", fmt.Errorf("%q is not a host and port, such as 127.0.0.1:4840", address)
	}
	if strings.EqualFold(host, "localhost") {
		host = "127.0.0.1"
	}
	if ip, err := netip.ParseAddr(host); err != nil || !ip.IsLoopback() {
		return "", fmt.Errorf("%s is not a loopback address, and the simulated plant checks no credentials, so it serves only there", address)
	}
	return net.JoinHostPort(host, port), nil
}
