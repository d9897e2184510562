package opcua

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/asn1"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uapolicy"
	"github.com/gopcua/opcua/uasc"

	"nh3guard/controller/config"
)

var errImpostor = errors.New("the server did not prove that it holds the trusted certificate; find out what answers at the PLC's address")

// secure is true of anything but an explicit none.
func (l *Link) secure() bool { return l.config.Security != config.SecurityNone }

// policy is the URI of the link's security. The vessel file spells each as the standard does.
func (l *Link) policy() string {
	if l.secure() {
		return ua.SecurityPolicyURIPrefix + string(l.config.Security)
	}
	return ua.SecurityPolicyURINone
}

func (l *Link) plainSettings() *uasc.Config {
	return &uasc.Config{
		SecurityPolicyURI: ua.SecurityPolicyURINone,
		SecurityMode:      ua.MessageSecurityModeNone,
		Lifetime:          uint32(l.lifetime.Milliseconds()),
		RequestTimeout:    max(l.config.Timeout, plainStepTimeout),
	}
}

// channelSettings gives the configured security or an error, never anything weaker.
func (l *Link) channelSettings(ctx context.Context) (*uasc.Config, error) {
	settings := l.plainSettings()
	if !l.secure() {
		return settings, nil
	}
	// Ours comes first, so that it is there to be copied to the PLC whatever else is wrong.
	certificate, key, err := l.identity.load()
	if err != nil {
		return nil, err
	}
	server, err := l.serverCertificate(ctx)
	if err != nil {
		return nil, err
	}
	switch found := fingerprint(server); {
	case l.config.ServerFingerprint == "":
		return nil, fmt.Errorf("the PLC's certificate is not trusted yet; check that the PLC shows the SHA-256 fingerprint %s, and give it as the link's server_fingerprint", found)
	case found != l.config.ServerFingerprint:
		return nil, fmt.Errorf("the PLC's certificate is not the trusted one; if it was renewed, check that the PLC shows the SHA-256 fingerprint %s, and correct server_fingerprint", found)
	}
	settings.SecurityPolicyURI = l.policy()
	settings.SecurityMode = ua.MessageSecurityModeSignAndEncrypt
	settings.Certificate, settings.LocalKey = certificate, key
	settings.RemoteCertificate, settings.Thumbprint = server, uapolicy.Thumbprint(server)
	settings.RequestTimeout = max(l.config.Timeout, secureStepTimeout)
	return settings, nil
}

func (l *Link) serverCertificate(ctx context.Context) ([]byte, error) {
	endpoints, err := l.discover(ctx)
	if err != nil {
		return nil, err
	}
	endpoint := l.choose(endpoints)
	if endpoint == nil {
		return nil, l.notOffered()
	}
	return leaf(endpoint.ServerCertificate), nil
}

// Offer is what a server says of itself to anybody who asks. Nothing vouches for it.
type Offer struct {
	Name        string
	Security    []string // such as "Basic256Sha256 SignAndEncrypt"
	Fingerprint string   // of its certificate; empty when it has none
}

// Ask connects without a session to learn what the server offers.
func (l *Link) Ask(ctx context.Context) (offer Offer, err error) {
	endpoints, err := l.discover(ctx)
	for _, endpoint := range endpoints {
		offer.Name = endpoint.Server.ApplicationName.Text
		_, security, _ := strings.Cut(endpoint.SecurityPolicyURI, "#")
		if endpoint.SecurityMode != ua.MessageSecurityModeNone {
			security += " " + strings.TrimPrefix(endpoint.SecurityMode.String(), "MessageSecurityMode")
		}
		if !slices.Contains(offer.Security, security) {
			offer.Security = append(offer.Security, security)
		}
		certificate := leaf(endpoint.ServerCertificate)
		if certificate != nil && (offer.Fingerprint == "" || l.secure() && endpoint == l.choose(endpoints)) {
			offer.Fingerprint = fingerprint(certificate)
		}
	}
	return offer, err
}

// discover asks what the server offers. The answer is not authenticated.
func (l *Link) discover(ctx context.Context) ([]*ua.EndpointDescription, error) {
	return retryDiscarded(func() ([]*ua.EndpointDescription, error) {
		settings := l.plainSettings()
		c, err := dial(ctx, l.config.Endpoint, l.bufferBytes, settings.RequestTimeout)
		if err != nil {
			return nil, l.advise(err)
		}
		defer c.close()
		defer context.AfterFunc(ctx, c.abort)()
		if err := c.open(l.config.Endpoint, settings); err != nil {
			return nil, l.advise(err)
		}
		reply, err := call[*ua.GetEndpointsResponse](c, &ua.GetEndpointsRequest{EndpointURL: l.config.Endpoint}, nil, settings.RequestTimeout)
		if err != nil {
			return nil, l.advise(err)
		}
		return reply.Endpoints, nil
	})
}

// choose returns the endpoint with exactly the link's security, or nil.
func (l *Link) choose(endpoints []*ua.EndpointDescription) *ua.EndpointDescription {
	mode := ua.MessageSecurityModeNone
	if l.secure() {
		mode = ua.MessageSecurityModeSignAndEncrypt
	}
	for _, endpoint := range endpoints {
		if endpoint.SecurityPolicyURI == l.policy() && endpoint.SecurityMode == mode {
			return endpoint
		}
	}
	return nil
}

func (l *Link) notOffered() error {
	if l.secure() {
		return fmt.Errorf("the PLC does not offer %s with SignAndEncrypt; enable that on the PLC", l.config.Security)
	}
	return errors.New("the PLC allows no unsecured link; set the link's security to one that nh3guard probe lists, such as Basic256Sha256")
}

// leaf returns the first certificate of a chain.
func leaf(chain []byte) []byte {
	var first asn1.RawValue
	if _, err := asn1.Unmarshal(chain, &first); err != nil {
		return nil
	}
	return slices.Clip(first.FullBytes) // the library appends to it
}

func sameCertificate(chain, trusted []byte) bool { return bytes.Equal(leaf(chain), trusted) }

func fingerprint(certificate []byte) string {
	sum := sha256.Sum256(certificate)
	return hex.EncodeToString(sum[:])
}
