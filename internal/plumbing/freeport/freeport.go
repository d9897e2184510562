// Package freeport finds a TCP port for a server that must be told its port before it listens.
package freeport

import "net"

// Reserve returns an address on host at which nothing listens. Until release is called, the system gives
// its port to nobody who asks for any free one, but a server that names it may listen there, again and again.
// That server must set SO_REUSEADDR, as Go does.
func Reserve(host string) (address *net.TCPAddr, release func(), err error) {
	listener, err := net.Listen("tcp", net.JoinHostPort(host, "0"))
	if err != nil {
		return nil, nil, err
	}
	defer listener.Close()
	// A connection keeps the port in use after its listener has closed.
	caller, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		return nil, nil, err
	}
	holder, err := listener.Accept()
	if err != nil {
		caller.Close()
		return nil, nil, err
	}
	return listener.Addr().(*net.TCPAddr), func() { caller.Close(); holder.Close() }, nil
}
