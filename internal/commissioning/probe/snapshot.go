package probe

import (
	"nh3guard/controller/config"
	"nh3guard/internal/link"
)

// snapshot is a session that answers every read from one scan, so that a value and its meaning agree.
type snapshot struct {
	link.Session
	values map[config.Node]link.Value // by whole node
}

func whole(node config.Node) config.Node {
	node.Element, node.Bit = config.Whole, config.Whole
	return node
}

func takeSnapshot(s link.Session, points []*point) (snapshot, error) {
	wholes := make([]link.Point, len(points))
	for i, p := range points {
		wholes[i].Node = whole(p.node)
	}
	scan, taken := link.NewScan(s, wholes), snapshot{s, map[config.Node]link.Value{}}
	err := scan.All()
	for i, value := range scan.Values {
		taken.values[wholes[i].Node] = value
	}
	return taken, err
}

func (s snapshot) NewReader(points []link.Point) link.Reader { return snapshotReader{s, points} }

type snapshotReader struct {
	snapshot
	points []link.Point
}

func (r snapshotReader) Read(values []link.Value, arrived func([]int)) error {
	indexes := make([]int, len(r.points))
	for i, p := range r.points {
		values[i], indexes[i] = r.values[p.Node], i
	}
	arrived(indexes)
	return nil
}
