package field

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"nh3guard/internal/link/opcua/opctest"
	"nh3guard/internal/testkit"
	"nh3guard/logic"
)

const gasNode, valveNode = "ns=1;i=3", "ns=1;i=12"

// numericBench gives AT-3 and XV-2 numeric ids. Its data folder has no names yet.
func numericBench(t *testing.T) *bench {
	b := newBench(t)
	b.dataDir, b.vessel.Detectors[2].Node, b.vessel.Outputs[1].Node = t.TempDir(), gasNode, valveNode
	b.Put(gasNode, opctest.Node{Data: float32(0), Name: "HoldGas"})
	b.Put(valveNode, opctest.Node{Data: false, Name: "ReturnValve"})
	return b
}

func (b *bench) download() {
	b.Put(gasNode, opctest.Node{Data: float32(20_000), Name: "CompressorHours"})
	b.Put(valveNode, opctest.Node{Data: false, Name: "DefrostValve"})
}

func (b *bench) namesFile() string { return filepath.Join(b.dataDir, "nodes.json") }

func fixtureNames(t *testing.T) []byte {
	text, err := os.ReadFile("testdata/nodes-v1.json")
	must(t, err)
	return text
}

func gasReads(match func(logic.Reading) bool) func(logic.Report) bool {
	return func(r logic.Report) bool { return len(r.Detectors) == 3 && match(r.Detectors[2].Reading) }
}

var (
	gasIsGood    = gasReads(func(r logic.Reading) bool { return r.Quality == logic.Good })
	gasIsRenamed = gasReads(func(r logic.Reading) bool { return r.Quality == logic.Bad && strings.Contains(r.Fault, `"HoldGas"`) })
	gasIsHours   = gasReads(func(r logic.Reading) bool { return r.Value == 20_000 })
)

// distrusts sees that neither moved node is used, even for a trip.
func (b *bench) distrusts(t *testing.T, l *loop) {
	t.Helper()
	l.await(t, "the detector's fault", gasIsRenamed)
	l.await(t, "the output's fault", func(r logic.Report) bool { return r.Outputs != nil && r.Outputs[1].Acting.Quality == logic.Bad })
	l.Demand(trip)
	l.await(t, "the refusal", func(r logic.Report) bool {
		return r.Outputs != nil && strings.Contains(r.Outputs[1].Refused, "DefrostValve")
	})
	if len(l.heard(gasIsHours)) > 0 || len(b.Writes(valveNode)) > 0 || b.Get(node("DELUGE")) != true || !l.NodesChanged() {
		t.Errorf("reported %v, wrote %v", l.heard(gasIsHours), b.Writes())
	}
}

func TestANumericNodeThatMovesWithinASessionIsAFaultUntilAccepted(t *testing.T) {
	b := numericBench(t)
	l := listen(t, b, nil)
	l.await(t, "a reading", gasIsGood)
	testkit.Eventually(t, "the names to be saved", func() bool {
		saved, _ := os.ReadFile(b.namesFile())
		return bytes.Equal(saved, fixtureNames(t))
	})
	b.download()
	b.distrusts(t, l)

	if count := l.AcceptNodes(); count != 2 {
		t.Errorf("accepted %d", count)
	}
	l.await(t, "the new variable", gasIsHours)
	testkit.Eventually(t, "the trip", func() bool { return b.Get(valveNode) == true && !l.NodesChanged() })
	l.stop()
	if saved, _ := os.ReadFile(b.namesFile()); !bytes.Contains(saved, []byte("DefrostValve")) {
		t.Errorf("saved %s", saved)
	}
}

func TestANumericNodeThatMovedBeforeTheStartIsAFaultUntilTheFileChanges(t *testing.T) {
	b := numericBench(t)
	must(t, os.WriteFile(b.namesFile(), fixtureNames(t), 0o644))
	b.download()
	l := listen(t, b, nil)
	b.distrusts(t, l)
	l.stop()

	b.vessel.Detectors[2].Node = "ns=1;i=4"
	b.Put("ns=1;i=4", opctest.Node{Data: float32(0), Name: "HoldGas"})
	listen(t, b, nil).await(t, "a reading", gasIsGood)
}

func TestANamesFileThatCannotBeUsedCostsNoProtection(t *testing.T) {
	for name, text := range map[string]string{"damaged": `{"vers`, "newer": `{"version": 2}`} {
		t.Run(name, func(t *testing.T) {
			b := numericBench(t)
			must(t, os.WriteFile(b.namesFile(), []byte(text), 0o644))
			must(t, os.Mkdir(b.namesFile()+".new", 0o755)) // so that saving fails too
			l := listen(t, b, nil)
			l.await(t, "a reading", gasIsGood)
			b.download()
			b.distrusts(t, l)
			l.stop()
			if kept, _ := os.ReadFile(b.namesFile() + ".unread"); string(kept) != text {
				t.Errorf("kept %q", kept)
			}
		})
	}
}
