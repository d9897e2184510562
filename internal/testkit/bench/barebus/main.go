// Command barebus is the yardstick for the Modbus benchmarks: the barest loop on github.com/simonvetter/modbus
// that polls the same detectors and writes one coil. It is no use for protecting anything.
package main

import (
	"flag"
	"log"
	"math"
	"time"

	"github.com/simonvetter/modbus"
)

func main() {
	url := flag.String("url", "", "tcp://HOST:PORT or rtu://PATH")
	detectors := flag.Int("detectors", 0, "how many, at unit ids 1 and up")
	relays := flag.Int("relays", 0, "the unit id that has the coil")
	coil := flag.Int("coil", 0, "the coil that follows the gas")
	flag.Parse()

	client, err := modbus.NewClient(&modbus.ClientConfiguration{URL: *url, Speed: 9600, Timeout: time.Second})
	check(err)
	check(client.Open())
	acting := false
	for range time.Tick(50 * time.Millisecond) {
		gas := false
		for id := 1; id <= *detectors; id++ {
			client.SetUnitId(uint8(id))
			words, err := client.ReadRegisters(2, 9, modbus.HOLDING_REGISTER)
			check(err)
			gas = gas || math.Float32frombits(uint32(words[0])<<16|uint32(words[1])) >= 300
		}
		if gas != acting {
			acting = gas
			client.SetUnitId(uint8(*relays))
			check(client.WriteCoil(uint16(*coil), acting))
		}
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
