// Command baseline is the yardstick for the benchmark: the barest gopcua loop that
// polls the same detectors and writes one output. It is no use for protecting anything.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"slices"
	"time"

	"github.com/gopcua/opcua"
	"github.com/gopcua/opcua/ua"
)

func main() {
	endpoint := flag.String("endpoint", "", "the server")
	detectors := flag.Int("detectors", 0, "how many, named AT-0 and up")
	output := flag.String("output", "", "the tag that follows the last batch's gas")
	flag.Parse()

	ctx := context.Background()
	client, err := opcua.NewClient(*endpoint)
	check(err)
	check(client.Connect(ctx))
	var nodes []*ua.ReadValueID
	for i := range *detectors {
		nodes = append(nodes, &ua.ReadValueID{NodeID: ua.NewStringNodeID(1, fmt.Sprint("AT-", i)), AttributeID: ua.AttributeIDValue})
	}

	acting := false
	for range time.Tick(50 * time.Millisecond) {
		gas := false
		for batch := range slices.Chunk(nodes, 500) {
			reply, err := client.Read(ctx, &ua.ReadRequest{NodesToRead: batch, TimestampsToReturn: ua.TimestampsToReturnNeither})
			check(err)
			gas = slices.ContainsFunc(reply.Results, func(v *ua.DataValue) bool { return v.Value.Float() >= 300 })
		}
		if gas != acting {
			acting = gas
			_, err := client.Write(ctx, &ua.WriteRequest{NodesToWrite: []*ua.WriteValue{{
				NodeID: ua.NewStringNodeID(1, *output), AttributeID: ua.AttributeIDValue,
				Value: &ua.DataValue{EncodingMask: ua.DataValueValue, Value: ua.MustVariant(acting)},
			}}})
			check(err)
		}
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
