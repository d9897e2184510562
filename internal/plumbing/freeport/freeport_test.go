package freeport

import (
	"net"
	"testing"
)

func TestAReservedPortGoesOnlyToAServerThatNamesIt(t *testing.T) {
	reserved := map[string]bool{}
	for range 40 {
		address, release, err := Reserve("127.0.0.1")
		if err != nil {
			t.Fatal(err)
		}
		defer release()
		reserved[address.String()] = true
	}
	listen := func(address string) string {
		listener, err := net.Listen("tcp", address)
		if err != nil {
			t.Fatal(err)
		}
		defer listener.Close()
		return listener.Addr().String()
	}
	for address := range reserved {
		listen(address)
		listen(address)
	}
	// Linux picks among some 7,000, so about 17 of these would get a port that was only left free.
	for range 3000 {
		if address := listen("127.0.0.1:0"); reserved[address] {
			t.Fatalf("%s was given away", address)
		}
	}
}
