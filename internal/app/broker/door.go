package broker

import (
	"crypto/sha256"
	"crypto/subtle"
	"fmt"

	"github.com/nats-io/nats-server/v2/server"

	"nh3guard/controller/config"
)

type account struct{ username, password string }

// is compares in constant time.
func (a account) is(other account) bool {
	digest := func(a account) []byte { return new(sha256.Sum256(fmt.Appendf(nil, "%q%q", a.username, a.password)))[:] }
	return subtle.ConstantTimeCompare(digest(a), digest(other)) == 1
}

// door decides who may connect, and what they may do.
type door struct {
	controller account
	reader     account // zero lets anyone read
	decided    chan struct{}
	serving    bool
}

func newDoor(controller account, reader config.Login) (*door, error) {
	password, err := reader.Password()
	if err != nil {
		return nil, err
	}
	if reader.Username != "" && password == "" {
		return nil, fmt.Errorf("the password for %q is empty; give it one", reader.Username)
	}
	return &door{controller: controller, reader: account{reader.Username, password}, decided: make(chan struct{})}, nil
}

// open lets in the readers who have been waiting, or turns them away.
func (d *door) open(serving bool) {
	d.serving = serving
	close(d.decided)
}

// Check is called by the server for each connection.
func (d *door) Check(client server.ClientAuthentication) bool {
	claimed := account{client.GetOpts().Username, client.GetOpts().Password}
	if claimed.is(d.controller) {
		client.RegisterUser(&server.User{Username: claimed.username})
		return true
	}
	// The first MQTT client makes the server create any stream that is not there yet.
	<-d.decided
	if !d.serving || d.reader != (account{}) && !claimed.is(d.reader) {
		return false
	}
	client.RegisterUser(&server.User{
		Username:    "reader",
		Permissions: &server.Permissions{Publish: &server.SubjectPermission{Deny: []string{">"}}},
	})
	return true
}
