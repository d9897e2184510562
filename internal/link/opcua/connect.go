package opcua

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uasc"
)

const (
	// sessionTimeout is short because a PLC may have only five sessions to give.
	sessionTimeout = 10 * time.Second
	closeTimeout   = time.Second
	// The least time allowed for each step of connecting. A small PLC takes seconds over RSA.
	plainStepTimeout  = 2 * time.Second
	secureStepTimeout = 10 * time.Second
	nonceBytes        = 32
)

// ticket is what it takes to activate a session, on any channel.
type ticket struct {
	token       *ua.NodeID
	nonce       []byte // the server's latest
	certificate []byte // the server's
	policy      *ua.UserTokenPolicy
}

// connect opens a session and learns the server's namespaces and limits.
func (l *Link) connect(ctx context.Context) (*Session, error) {
	if l.password == nil {
		password, err := l.config.Login.Password()
		if err != nil {
			return nil, err
		}
		l.password = &password
	}
	settings, err := l.channelSettings(ctx)
	if err != nil {
		return nil, err
	}
	c, err := dial(ctx, l.config.Endpoint, l.bufferBytes, max(l.config.Timeout, plainStepTimeout))
	if err != nil {
		return nil, l.advise(err)
	}
	defer context.AfterFunc(ctx, c.abort)()

	s := &Session{link: l, channel: c, timeout: settings.RequestTimeout}
	ready := false
	defer func() { // also after a panic
		if !ready {
			s.Close()
		}
	}()
	if err := l.logIn(s, settings); err != nil {
		return nil, l.advise(err)
	}
	if err := s.learn(); err != nil {
		return nil, err
	}
	s.timeout, ready = l.config.Timeout, true
	return s, nil
}

func (l *Link) logIn(s *Session, settings *uasc.Config) error {
	trusted, policy := settings.RemoteCertificate, settings.SecurityPolicyURI
	if err := s.channel.open(l.config.Endpoint, settings); err != nil {
		if l.secure() && errors.Is(err, errClosed) {
			// The library drops the reason that a server gives as it hangs up. This is the usual one.
			return Status(ua.StatusBadSecurityChecksFailed)
		}
		return err
	}
	// Opening has overwritten the settings with whatever the server replied.
	if settings.SecurityPolicyURI != policy || l.secure() && !sameCertificate(settings.RemoteCertificate, trusted) {
		return errImpostor
	}
	l.closeAbandoned(s)
	if err := l.create(s, settings, trusted); err != nil {
		return err
	}
	return l.activate(s, s.ticket)
}

// closeAbandoned tries once. A server lets only a session's own channel close it, so it moves it here first.
func (l *Link) closeAbandoned(s *Session) {
	old := l.abandoned
	l.abandoned = nil
	if old != nil && old.policy != nil && l.activate(s, old) == nil {
		_ = s.giveBack(old) // failing that, it times out
	}
}

func (l *Link) create(s *Session, settings *uasc.Config, trusted []byte) error {
	nonce := make([]byte, nonceBytes)
	rand.Read(nonce)
	reply, err := call[*ua.CreateSessionResponse](s.channel, &ua.CreateSessionRequest{
		ClientDescription: &ua.ApplicationDescription{
			ApplicationURI:  applicationURI(settings.Certificate),
			ProductURI:      productURI,
			ApplicationName: ua.NewLocalizedText(productName),
			ApplicationType: ua.ApplicationTypeClient,
		},
		EndpointURL:             l.config.Endpoint,
		SessionName:             productName + " " + l.config.Name,
		ClientNonce:             nonce,
		ClientCertificate:       settings.Certificate,
		RequestedSessionTimeout: float64(sessionTimeout.Milliseconds()),
	}, nil, s.timeout)
	if err != nil {
		return err
	}
	s.ticket = &ticket{token: reply.AuthenticationToken, nonce: reply.ServerNonce, certificate: leaf(reply.ServerCertificate)}
	if l.secure() && (!sameCertificate(reply.ServerCertificate, trusted) ||
		s.channel.secure.VerifySessionSignature(trusted, nonce, reply.ServerSignature.Signature) != nil) {
		return errImpostor
	}
	if endpoint := l.choose(reply.ServerEndpoints); endpoint != nil && endpoint.Server != nil {
		s.server.Name = fmt.Sprintf("%.100s", endpoint.Server.ApplicationName.Text)
	}
	s.ticket.policy, err = l.loginPolicy(reply.ServerEndpoints)
	return err
}

// loginPolicy finds how the server wants this link's kind of login.
func (l *Link) loginPolicy(endpoints []*ua.EndpointDescription) (*ua.UserTokenPolicy, error) {
	kind := ua.UserTokenTypeAnonymous
	if l.config.Login.Username != "" {
		kind = ua.UserTokenTypeUserName
	}
	endpoint := l.choose(endpoints)
	switch {
	case len(endpoints) == 0 && kind == ua.UserTokenTypeAnonymous:
		return &ua.UserTokenPolicy{PolicyID: "Anonymous"}, nil
	case endpoint == nil:
		return nil, l.notOffered()
	}
	var found *ua.UserTokenPolicy
	for _, policy := range endpoint.UserIdentityTokens {
		// Of several ways to encrypt a password, take the link's own.
		if policy.TokenType == kind && (found == nil ||
			cmp.Or(policy.SecurityPolicyURI, endpoint.SecurityPolicyURI) == l.policy()) {
			found = policy
		}
	}
	switch {
	case found != nil:
		return found, nil
	case kind == ua.UserTokenTypeAnonymous:
		return nil, errors.New("the PLC requires a login; give the link a username and a password_file")
	}
	return nil, errors.New("the PLC takes no user names; enable them there, or remove the link's username")
}

func (l *Link) activate(s *Session, t *ticket) error {
	signature, algorithm, err := s.channel.secure.NewSessionSignature(t.certificate, t.nonce)
	if err != nil {
		return fmt.Errorf("signing the session: %w", err)
	}
	var user any = &ua.AnonymousIdentityToken{PolicyID: t.policy.PolicyID}
	if name := l.config.Login.Username; name != "" {
		secret, algorithm, err := s.channel.secure.EncryptUserPassword(t.policy.SecurityPolicyURI, *l.password, t.certificate, t.nonce)
		if err != nil {
			return fmt.Errorf("encrypting the password: %w", err)
		}
		user = &ua.UserNameIdentityToken{PolicyID: t.policy.PolicyID, UserName: name, Password: secret, EncryptionAlgorithm: algorithm}
	}
	reply, err := call[*ua.ActivateSessionResponse](s.channel, &ua.ActivateSessionRequest{
		ClientSignature:    &ua.SignatureData{Algorithm: algorithm, Signature: signature},
		LocaleIDs:          []string{"en"},
		UserIdentityToken:  ua.NewExtensionObject(user),
		UserTokenSignature: &ua.SignatureData{},
	}, t.token, s.timeout)
	if err == nil {
		t.nonce = reply.ServerNonce
	}
	return err
}

// advise adds the fix to a server's refusal to connect.
func (l *Link) advise(err error) error {
	status, ok := errors.AsType[Status](err)
	if !ok {
		return err
	}
	switch ua.StatusCode(status) {
	case ua.StatusBadTooManySessions, ua.StatusBadTCPServerTooBusy, ua.StatusBadMaxConnectionsReached:
		return fmt.Errorf("the PLC has no session free (%w); disconnect another OPC UA client", err)
	case ua.StatusBadUserAccessDenied, ua.StatusBadIdentityTokenRejected, ua.StatusBadIdentityTokenInvalid:
		l.password = nil
		return fmt.Errorf("the PLC rejects the login (%w); check the link's username and password", err)
	case ua.StatusBadSecurityPolicyRejected, ua.StatusBadSecurityModeRejected, ua.StatusBadSecurityModeInsufficient:
		return l.notOffered()
	case ua.StatusBadSecurityChecksFailed, ua.StatusBadCertificateUntrusted, ua.StatusBadCertificateInvalid:
		if l.secure() {
			return fmt.Errorf("the PLC does not accept the controller's certificate; add %s to its trusted clients", l.identity.Path())
		}
	}
	return fmt.Errorf("the PLC refuses a session (%w)", err)
}
