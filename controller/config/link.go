package config

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"nh3guard/internal/plumbing/spelling"
	"nh3guard/logic"
)

func (r *reader) readLinks(file *section) {
	const fix = "name each PLC, as in links: {plc: {endpoint: opc.tcp://192.0.2.10:4840, security: none}}"
	file.require("links", fix)
	node := file.value("links")
	switch {
	case node == nil:
		return
	case node.Kind != yaml.MappingNode || len(node.Content) == 0:
		file.fail("links", "links holds no named link", fix)
		return
	case len(node.Content)/2 > maxLinks:
		file.fail("links", fmt.Sprintf("there are more links than the limit of %d", maxLinks), "use one for each PLC")
		return
	}
	firstLine := map[string]int{}
	for i := 0; i < len(node.Content); i += 2 {
		key := resolve(node.Content[i])
		name, label := key.Value, "link "+key.Value
		if !idPattern.MatchString(name) {
			label = "link"
			file.failAt(key.Line, fmt.Sprintf("%.64q cannot name a link", name), idFix)
		} else if line, taken := firstLine[strings.ToLower(name)]; taken {
			file.clash(key.Line, line, "another link is named "+name, "rename one")
		}
		firstLine[strings.ToLower(name)] = key.Line
		r.readLink(name, r.open("link", label, key.Line, resolve(node.Content[i+1])))
	}
}

// The schemes of network endpoints: each one's usual port, and what it speaks.
var (
	linkPorts     = map[string]string{"opc.tcp": "4840", "modbus": "502", "modbus+rtu": "502"}
	linkProtocols = map[string]Protocol{"opc.tcp": OPCUA, "modbus": ModbusTCP, "modbus+rtu": ModbusRTU, "modbus+serial": ModbusSerial}
)

func (r *reader) readLink(name string, s *section) {
	link := Link{Name: name, Timeout: s.duration("timeout", time.Second, 100*time.Millisecond, 5*time.Second)}
	link.Protocol, link.Endpoint = s.endpoint()
	if link.Protocol == OPCUA {
		r.readOPCLink(s, &link)
	} else {
		r.readModbusLink(s, &link)
	}
	if link.Protocol != ModbusSerial && link.Endpoint != "" {
		s.forbid("is only for a serial port", "remove it, and set a gateway's line in the gateway", "baud", "parity", "stop_bits")
	}

	index := len(r.vessel.Links)
	r.vessel.Links = append(r.vessel.Links, link)
	r.vessel.Links[index].Heartbeat = s.node("heartbeat", index, shared)
	r.vessel.Links[index].Watchdog = s.node("watchdog", index, written)
	r.vessel.Links[index].WatchdogB = s.nodeB("watchdog", index)
	// A bus may be polled less often than its timeout, and is not lost between two polls.
	poll, onModbus := cmp.Or(link.Poll, r.vessel.Poll), link.Protocol != OPCUA
	r.plant.Links = append(r.plant.Links, logic.Link{
		Name: name, Timeout: max(link.Timeout, poll), Poll: poll,
		Heartbeat: s.has("heartbeat"), Watchdog: s.has("watchdog"), Unrated: onModbus, Bus: onModbus,
	})
}

func (s *section) endpoint() (Protocol, string) {
	s.require("endpoint", "add the PLC's address, such as opc.tcp://192.0.2.10:4840")
	scheme, rest, _ := strings.Cut(s.text("endpoint"), "://")
	protocol, example := linkProtocols[strings.ToLower(scheme)], "opc.tcp://192.0.2.10:4840"
	switch protocol {
	case ModbusSerial:
		return protocol, s.serialEndpoint(rest)
	case ModbusTCP, ModbusRTU:
		example = strings.ToLower(scheme) + "://192.0.2.30:502"
	}
	address := s.url("endpoint", example, linkPorts)
	switch {
	case address == nil:
		return protocol, ""
	case protocol == OPCUA:
	case strings.Trim(address.Path, "/") != "":
		s.fail("endpoint", "a Modbus endpoint ends with its port", "write it like "+example+", and give the unit id as device on each point")
	default:
		address.Path = ""
	}
	return protocol, address.String()
}

func (r *reader) readOPCLink(s *section, link *Link) {
	if link.Timeout <= r.vessel.Poll {
		s.fail("timeout", fmt.Sprintf("timeout (%s) must be longer than poll (%s)", formatDuration(link.Timeout), formatDuration(r.vessel.Poll)),
			"lengthen it, or poll more often")
	}
	if link.Endpoint != "" {
		s.forbid(onlyForModbus, "set poll under timing", "poll")
	}
	s.require("security", `write "security: Basic256Sha256", or "security: none" for a link that is neither signed nor encrypted`)
	link.Security = oneOf(s, "security", SecurityNone, SecurityBasic256Sha256, SecurityAes128Sha256RsaOaep, SecurityAes256Sha256RsaPss)
	if link.Security == SecurityNone {
		s.forbid("needs a secure link", `write "security: Basic256Sha256", or remove it`, "server_fingerprint", "username")
	}
	link.ServerFingerprint = s.fingerprint("server_fingerprint")
	link.Login = s.login()
}

var fingerprintNoise = strings.NewReplacer("sha256", "", "sha-256", "", ":", "", " ", "", "-", "")

func (s *section) fingerprint(key string) string {
	text, ok := s.word(key)
	digits := fingerprintNoise.Replace(strings.ToLower(text))
	if sum, err := hex.DecodeString(digits); ok && (err != nil || len(sum) != 32) {
		s.fail(key, key+" is not a SHA-256 fingerprint", `copy all 64 hex digits that "nh3guard probe" prints`)
	}
	return digits
}

// link returns the index of a point's link, or -1.
func (s *section) link() int {
	links := s.vessel.Links
	name, named := s.word("link")
	index := slices.IndexFunc(links, func(l Link) bool { return strings.EqualFold(l.Name, name) })
	switch {
	case named && index >= 0:
		return index
	case !named && len(links) == 1:
		return 0
	case len(links) == 0:
		return -1
	}
	choices := make([]string, len(links))
	for i, link := range links {
		choices[i] = link.Name
	}
	if named {
		s.fail("link", fmt.Sprintf("there is no link %.64q", name), spelling.Suggest(name, choices))
	}
	s.require("link", "with several links, each point names its own: "+spelling.Either(choices))
	return -1
}
