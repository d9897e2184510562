package mqtt

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"

	"nh3guard/controller/config"
	"nh3guard/internal/plumbing/cafile"
)

// Endpoint is a way to reach a broker: a [Remote] one, or the embedded one.
type Endpoint interface {
	// URL names the broker for people, and holds no secret.
	URL() string
	// Dial connects, with TLS if that is called for, and says how to log in.
	Dial(ctx context.Context) (conn net.Conn, username, password string, err error)
}

type remote struct {
	settings config.MQTT
	address  *url.URL
	secure   bool
}

// Remote returns the external broker that settings name. Passwords and
// certificates are read at each connection, so correcting one needs no restart.
func Remote(settings config.MQTT) (Endpoint, error) {
	// No message repeats the URL, which may hold a password.
	address, err := url.Parse(settings.Broker)
	if err != nil || address.Hostname() == "" {
		return nil, errors.New("the broker is not a URL; write one such as tcp://192.0.2.20:1883 or mqtts://broker.example:8883")
	}
	if address.User != nil {
		return nil, errors.New("the broker's URL holds a login; give the user name apart, and the password in a file or the environment")
	}
	r := &remote{settings: settings}
	port := "1883"
	switch address.Scheme {
	case "ssl", "tls", "mqtts":
		r.secure, port = true, "8883"
	case "tcp", "mqtt":
		if settings.CAFile != "" || settings.TLS.CertFile != "" {
			return nil, errors.New("a certificate is given, but the broker's URL is not encrypted; begin it with mqtts://")
		}
	default:
		return nil, errors.New("the broker's URL must begin with tcp://, mqtt://, mqtts://, ssl:// or tls://")
	}
	if address.Port() != "" {
		port = address.Port()
	}
	r.address = &url.URL{Scheme: address.Scheme, Host: net.JoinHostPort(address.Hostname(), port)}
	return r, nil
}

func (r *remote) URL() string { return r.address.String() }

func (r *remote) Dial(ctx context.Context) (conn net.Conn, username, password string, err error) {
	if password, err = r.settings.Login.Password(); err != nil {
		return nil, "", "", err
	}
	dial := new(net.Dialer).DialContext
	if r.secure {
		settings, err := r.tlsSettings()
		if err != nil {
			return nil, "", "", err
		}
		dial = (&tls.Dialer{Config: settings}).DialContext
	}
	conn, err = dial(ctx, "tcp", r.address.Host)
	return conn, r.settings.Login.Username, password, err
}

func (r *remote) tlsSettings() (*tls.Config, error) {
	roots, err := cafile.Read("the broker's certificate authority", r.settings.CAFile)
	if err != nil {
		return nil, err
	}
	settings := &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12}
	if pair := r.settings.TLS; pair.CertFile != "" {
		certificate, err := tls.LoadX509KeyPair(pair.CertFile, pair.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("the client certificate %s: %w", pair.CertFile, err)
		}
		settings.Certificates = []tls.Certificate{certificate}
	}
	return settings, nil
}
