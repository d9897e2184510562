package config

import (
	"cmp"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/language"

	"nh3guard/internal/plumbing/spelling"
)

// brokerPorts gives each scheme's usual port.
var brokerPorts = map[string]string{"tcp": "1883", "mqtt": "1883", "ssl": "8883", "tls": "8883", "mqtts": "8883"}

var (
	hostPattern     = regexp.MustCompile(`^[A-Za-z0-9_]([A-Za-z0-9_.-]*[A-Za-z0-9])?$`)
	variablePattern = regexp.MustCompile(`^[A-Za-z_]\w*$`)
	sourcePattern   = regexp.MustCompile(`^[A-Z]{2}\d{4}$`)
)

func readMQTT(s *section) MQTT {
	mqtt := MQTT{Broker: EmbeddedBroker}
	if broker, given := s.word("broker"); given && spelling.Fold(broker) != EmbeddedBroker {
		s.forbid("is only for the embedded broker", `remove it, or write "broker: embedded"`, "listen", "reader")
		if address := s.url("broker", "tcp://192.0.2.20:1883, or the word embedded", brokerPorts); address != nil {
			if mqtt.Broker = address.String(); address.Scheme == "tcp" || address.Scheme == "mqtt" {
				s.forbid("has no effect, since "+address.Scheme+":// is not encrypted", "begin the broker's URL with mqtts://", "ca_file", "tls")
			}
		}
		mqtt.Login, mqtt.CAFile = s.login(), s.path("ca_file")
	} else if s.valid("broker") {
		s.forbid("is only for an external broker", "give that broker's URL, or put the embedded broker's account under reader",
			"username", "password_file", "password_env", "ca_file")
		mqtt.Listen = cmp.Or(s.address("listen"), "127.0.0.1:1883")
		mqtt.Reader = s.child("reader").login()
		if !onLoopback(mqtt.Listen) && mqtt.Reader.Username == "" && (s.value("reader") == nil || len(s.value("reader").Content) == 0) {
			s.fail("listen", "off loopback the embedded broker needs a login", "add reader: {username: NAME, password_file: FILE}")
		}
	}
	mqtt.TLS = s.keyPair()
	mqtt.Compact = s.duration("compact", 0, time.Second, day)
	return mqtt
}

func onLoopback(address string) bool {
	host, _, _ := net.SplitHostPort(address)
	ip, _ := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || ip.IsLoopback()
}

func readPanel(s *section) Panel {
	panel := Panel{TLS: s.keyPair(), OpenViewing: s.flag("open_viewing")}
	for _, host := range s.words("hosts") {
		if !validHost(host) {
			s.fail("hosts", fmt.Sprintf("hosts cannot hold %.64q", host), "give bare names, such as nh3.ship.example, without http:// or a port")
		}
		panel.Hosts = append(panel.Hosts, strings.ToLower(host))
	}
	for _, word := range s.words("language") {
		tag, err := language.Parse(word)
		if err != nil {
			s.fail("language", fmt.Sprintf("language %.64q is not a language tag", word), "use one such as en, es, id, ru, vi or zh-TW")
		}
		panel.Languages = append(panel.Languages, tag.String())
	}
	if len(panel.Languages) > 2 {
		s.fail("language", "language has more than two languages", "give the displays' language, then the second one that a door shows")
	}
	panel.MessagesDir = s.path("messages")
	return panel
}

func readGasTest(s *section) GasTest {
	return GasTest{
		TolerancePercent: s.numberOr("tolerance_percent", 20, 1, 50),
		ZeroPPM:          s.numberOr("zero_ppm", 0, 0, 10_000),
		T90:              s.duration("t90", 2*time.Minute, time.Second, 10*time.Minute),
		Interval:         s.duration("interval", 180*day, time.Hour, 2*year),
	}
}

func readBridge(s *section) Bridge {
	source, given := s.word("source")
	bridge := Bridge{
		TCPListen: s.address("tcp_listen"),
		UDPSend:   s.destination("udp_send", "239.192.0.1:60001"),
		UDPListen: s.address("udp_listen"),
		Source:    cmp.Or(strings.ToUpper(source), "ER0001"),
	}
	if given && !sourcePattern.MatchString(bridge.Source) {
		s.fail("source", fmt.Sprintf("source cannot be %.64q", source), "use two letters and four digits, such as ER0001")
	}
	return bridge
}

func readStorage(s *section) Storage {
	const mebibyte, mostMiB = 1 << 20, 1 << 20
	return Storage{
		KeepEvents:      s.duration("keep_events", 5*year, day, 100*year),
		MaxLogBytes:     int64(s.numberOr("max_log_mib", 512, 1, mostMiB) * mebibyte),
		MaxHistoryBytes: int64(s.numberOr("max_history_mib", 2048, 1, mostMiB) * mebibyte),
	}
}

// login reads a user name and where its password is.
func (s *section) login() Login {
	login := Login{PasswordFile: s.path("password_file")}
	login.Username, _ = s.word("username")
	login.PasswordEnv, _ = s.word("password_env")
	switch {
	case login.PasswordEnv != "" && !variablePattern.MatchString(login.PasswordEnv):
		s.fail("password_env", "password_env is not the name of an environment variable", "give the name alone, such as NH3GUARD_PASSWORD, and never the password")
	case login.PasswordEnv != "" && login.PasswordFile != "":
		s.fail("password_env", "password_file and password_env are both given", "keep one")
	case login.PasswordEnv != "" || login.PasswordFile != "":
		s.require("username", "add the user whose password this is")
	case login.Username != "" && !s.has("password_file") && !s.has("password_env"):
		s.fail("username", "username has no password", "add password_file or password_env")
	}
	return login
}

func (s *section) keyPair() KeyPair {
	tls := s.child("tls")
	if s.has("tls") {
		tls.require("cert_file", "name the certificate's PEM file")
		tls.require("key_file", "name the private key's PEM file")
	}
	return KeyPair{CertFile: tls.path("cert_file"), KeyFile: tls.path("key_file")}
}

// url reads a URL with one of some schemes, and fills in that scheme's port.
// Its messages never repeat the text, which may hold a password.
func (s *section) url(key, example string, ports map[string]string) *url.URL {
	text, ok := s.word(key)
	if !ok {
		return nil
	}
	address, err := url.Parse(text)
	switch {
	case strings.Contains(text, "@"):
		s.fail(key, key+" may not hold a user name or a password", "use username, with password_file or password_env")
	case err != nil || !validHost(address.Hostname()) || address.RawQuery != "" || address.Fragment != "":
		s.fail(key, key+" is not a URL with a host and a port", "write it like "+example)
	case ports[address.Scheme] == "":
		s.fail(key, fmt.Sprintf("%s cannot begin with %.16s://", key, address.Scheme), "use "+spelling.Either(slices.Sorted(maps.Keys(ports))))
	default:
		port := cmp.Or(address.Port(), ports[address.Scheme])
		if validPort(port) {
			address.Host = net.JoinHostPort(address.Hostname(), port)
			return address
		}
		s.fail(key, key+" has an impossible port", "use 1 to 65535")
	}
	return nil
}

// address reads a host and port. An empty host means every interface.
func (s *section) address(key string) string {
	text, ok := s.word(key)
	if !ok {
		return ""
	}
	if host, port, err := net.SplitHostPort(text); err != nil || host != "" && !validHost(host) || !validPort(port) {
		s.fail(key, key+" is not an address and a port", "write it like 127.0.0.1:10110")
		return ""
	}
	return text
}

// destination reads an address to send to, which needs both its host and its port.
func (s *section) destination(key, example string) string {
	address := s.address(key)
	if strings.HasPrefix(address, ":") || strings.HasSuffix(address, ":0") {
		s.fail(key, key+" must say where to send", "give both an address and a port, such as "+example)
	}
	return address
}

func validHost(host string) bool {
	_, err := netip.ParseAddr(host)
	// Figures and dots alone are a mistyped address, not a name.
	return err == nil || hostPattern.MatchString(host) && strings.Trim(host, "0123456789.") != ""
}

func validPort(port string) bool {
	_, err := strconv.ParseUint(port, 10, 16)
	return err == nil
}
