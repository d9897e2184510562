//go:build integration

package nodeplc_test

import (
	"slices"
	"testing"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/link/opcua"
	"nh3guard/internal/testkit"
	"nh3guard/internal/testkit/nodeplc"
)

// Benchmarks rest on this record.
func TestTheRecordOrdersPollsServingsAndWrites(t *testing.T) {
	text, _ := config.Example("trawler")
	v, err := config.Parse("trawler", text)
	must(t, err)
	plc, err := nodeplc.Start(v, nodeplc.Options{Dir: t.TempDir()})
	must(t, err)
	defer plc.Close()
	must(t, plc.TimePolls("AT-101"))
	must(t, plc.Set("AT-101", 300))

	must(t, link.Visit(t.Context(), opcua.New(plc.Vessel().Links[0], nil), func(s link.Session) error {
		scan := link.NewScan(s, []link.Point{link.At("ns=1;s=AT-101")})
		for range 3 {
			if err := scan.All(); err != nil || scan.Values[0].Data != float32(300) {
				t.Errorf("read %v, %v", scan.Values, err)
			}
		}
		return s.Write([]link.Write{{Node: config.ParseNode("ns=1;s=KING-101")}}) // inverted
	}))

	record, err := plc.Take()
	must(t, err)
	if len(record.Polls) != 3 || len(record.Servings) != 1 || len(record.Writes) != 1 {
		t.Fatalf("recorded %+v", record)
	}
	serving, write := record.Servings[0], record.Writes[0]
	if serving.Value != 300 || serving.At >= record.Polls[1] || write.At <= record.Polls[2] || write.Tag != "KING-101" || !write.Acting {
		t.Errorf("recorded %+v", record)
	}
	if acting, err := plc.Acting(); !slices.Equal(acting, []string{"KING-101"}) {
		t.Errorf("acting: %v, %v", acting, err)
	}
}

var must = testkit.Must
