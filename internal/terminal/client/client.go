// Package client calls a running controller's HTTP interface.
package client

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
	"time"

	"nh3guard/internal/plumbing/cafile"
)

const (
	sessionPath   = "/api/v1/session"
	maxReplyBytes = 64 << 20
	// Checking a long log's chain takes a while before its first byte.
	replyPatience = 5 * time.Minute
)

// Options says where a controller is, and who is calling. On loopback, viewing needs no credentials.
type Options struct {
	URL            string
	Token          string // a station's
	User, Password string
	CAFile         string // PEM certificates to trust in place of the system's
}

// Client calls one controller. It may be used from several goroutines.
type Client struct {
	options Options
	base    *url.URL
	http    *http.Client
}

// Reply is the body of an answer, and its headers.
type Reply struct {
	io.ReadCloser
	Header http.Header
}

// Error is a controller's refusal of a request.
type Error struct {
	Status  int
	Message string
}

func (e *Error) Error() string { return e.Message }

// New checks the options. It makes no request.
func New(options Options) (*Client, error) {
	address := options.URL
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	base, err := url.Parse(address)
	switch {
	case strings.Contains(address, "@"): // not echoed, since it may hold a password
		return nil, errors.New("the URL cannot hold a name or password: use --user or --token-file")
	case strings.ContainsFunc(options.Token, func(r rune) bool { return r < ' ' || r > '~' }):
		return nil, errors.New("the token cannot be one: give what 'nh3guard user add --station' printed")
	case err != nil || base.Hostname() == "" || base.Scheme != "http" && base.Scheme != "https":
		return nil, fmt.Errorf("%q is not a controller's URL: give one such as http://127.0.0.1:8080", options.URL)
	}
	roots, err := cafile.Read("the CA file", options.CAFile)
	if err != nil {
		return nil, err
	}
	jar, _ := cookiejar.New(nil) // it cannot fail without options
	return &Client{options, &url.URL{Scheme: base.Scheme, Host: base.Host}, &http.Client{
		Jar: jar,
		Transport: &http.Transport{
			DialContext:           (&net.Dialer{Timeout: 10 * time.Second}).DialContext,
			TLSClientConfig:       &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12},
			TLSHandshakeTimeout:   20 * time.Second,
			ResponseHeaderTimeout: replyPatience,
			IdleConnTimeout:       30 * time.Second,
		},
		// A controller never redirects, and following one could carry a password elsewhere.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}, nil
}

// Get reads a route's JSON into a value.
func (c *Client) Get(ctx context.Context, path string, query url.Values, into any) error {
	return c.exchange(ctx, http.MethodGet, path, query, nil, into)
}

// Post sends a value as JSON, and reads the reply into another unless that is nil.
func (c *Client) Post(ctx context.Context, path string, body, into any) error {
	return c.exchange(ctx, http.MethodPost, path, nil, body, into)
}

// Open starts a download, which the caller must close. One that is cut short ends in an error.
func (c *Client) Open(ctx context.Context, path string, query url.Values) (*Reply, error) {
	return c.call(ctx, http.MethodGet, path, query, nil)
}

// Close logs out, if the client logged in, and closes its connections.
func (c *Client) Close() {
	defer c.http.CloseIdleConnections()
	if !c.loggedIn() {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
	defer cancel()
	if reply, err := c.send(ctx, http.MethodDelete, sessionPath, nil, nil); err == nil { // otherwise the login expires
		reply.Close()
	}
}

func (c *Client) exchange(ctx context.Context, method, path string, query url.Values, body, into any) error {
	reply, err := c.call(ctx, method, path, query, body)
	if err != nil {
		return err
	}
	defer reply.Close()
	data, err := io.ReadAll(io.LimitReader(reply, maxReplyBytes))
	if err == nil && into != nil {
		err = json.Unmarshal(data, into)
	}
	if err != nil {
		return fmt.Errorf("the reply from %s cannot be read: %w; check that it is an nh3guard controller", c.base, err)
	}
	return nil
}

func (c *Client) loggedIn() bool { return len(c.http.Jar.Cookies(c.base)) > 0 }

// call logs in first if need be, and once more if the controller has restarted since.
func (c *Client) call(ctx context.Context, method, path string, query url.Values, body any) (*Reply, error) {
	if c.options.User == "" {
		return c.send(ctx, method, path, query, body)
	}
	if c.loggedIn() {
		reply, err := c.send(ctx, method, path, query, body)
		if refusal, ok := errors.AsType[*Error](err); !ok || refusal.Status != http.StatusUnauthorized {
			return reply, err
		}
	}
	login := map[string]string{"name": c.options.User, "password": c.options.Password}
	session, err := c.send(ctx, http.MethodPost, sessionPath, nil, login)
	if err != nil {
		return nil, fmt.Errorf("logging in as %s: %w", c.options.User, err)
	}
	session.Close()
	return c.send(ctx, method, path, query, body)
}

func (c *Client) send(ctx context.Context, method, path string, query url.Values, body any) (*Reply, error) {
	var content []byte
	if body != nil {
		var err error
		if content, err = json.Marshal(body); err != nil {
			return nil, err
		}
	}
	target := *c.base
	target.Path, target.RawQuery = path, query.Encode()
	request, err := http.NewRequestWithContext(ctx, method, target.String(), bytes.NewReader(content))
	if err != nil {
		return nil, err
	}
	if body != nil {
		request.Header.Set("Content-Type", "application/json")
	}
	if c.options.Token != "" {
		request.Header.Set("Authorization", "Bearer "+c.options.Token)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, c.unreachable(err)
	}
	if response.StatusCode/100 != 2 {
		defer response.Body.Close()
		return nil, c.refusal(response)
	}
	return &Reply{response.Body, response.Header}, nil
}

func (c *Client) unreachable(err error) error {
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		err = wrapped.Err
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return fmt.Errorf("%s is not trusted: %w; give the certificate, or its issuer's, with --ca-file", c.base, err)
	}
	return fmt.Errorf("no controller answers at %s: %w; check that it is running, and --url", c.base, err)
}

func (c *Client) refusal(response *http.Response) error {
	var body struct {
		Error    string   `json:"error"`
		Refusals []string `json:"refusals"`
	}
	_ = json.NewDecoder(io.LimitReader(response.Body, 1<<20)).Decode(&body) // other servers send other things
	message := body.Error + strings.Join(body.Refusals, " ")
	switch {
	case message == "":
		message = fmt.Sprintf("%s answered %s to %s: check that it is an nh3guard controller, and whether it needs https://",
			c.base, response.Status, response.Request.URL.Path)
	case response.StatusCode == http.StatusUnauthorized && c.options.User == "" && c.options.Token == "":
		message += " (Use --user or --token-file.)"
	}
	return &Error{response.StatusCode, message}
}
