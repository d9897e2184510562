package simulator

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

const (
	standardNamespace = "http://opcfoundation.org/UA/"
	ownNamespace      = "urn:nh3guard:simulator"
	maxNodesPerCall   = 500
	heartbeatPeriod   = 50 * time.Millisecond
)

// addressSpace is the nodes that one link serves, in a folder for each space.
type addressSpace struct {
	namespaces []string
	nodes      map[string]*node // by id
	objects    *node
}

// wire is a node as the vessel file names it, before its namespace has an index.
type wire struct {
	id     string
	folder string
	node
}

func (a *addressSpace) find(nodeID *ua.NodeID) *node {
	if n := a.nodes[nodeID.String()]; n != nil && !n.absent() {
		return n
	}
	return nil
}

func (p *Plant) addressSpace(link int) (*addressSpace, error) {
	// Where two points share a node the first is served, so what can be written comes first.
	wires := slices.Concat(p.outputWires(link), p.linkWires(link), p.signalWires(link), p.feedbackWires(link))
	a := &addressSpace{namespaces: namespaces(wires), nodes: map[string]*node{}}
	a.addStandardNodes()
	var errs []error
	for _, w := range wires {
		errs = append(errs, a.add(w))
	}
	return a, errors.Join(errs...)
}

// namespaces fills every index that an ns= id needs, then adds the nsu= ones, so that the two cannot collide.
func namespaces(wires []wire) []string {
	uris := []string{standardNamespace, ownNamespace}
	for _, w := range wires {
		if parsed, err := ua.ParseExpandedNodeID(w.id, nil); err == nil {
			for len(uris) <= int(parsed.NodeID.Namespace()) {
				uris = append(uris, fmt.Sprintf("%s:%d", ownNamespace, len(uris)))
			}
		}
	}
	for _, w := range wires {
		if rest, ok := strings.CutPrefix(w.id, "nsu="); ok {
			if uri, _, _ := strings.Cut(rest, ";"); !slices.Contains(uris, uri) {
				uris = append(uris, uri)
			}
		}
	}
	return uris
}

// addStandardNodes replaces those of the library's that must describe this server.
func (a *addressSpace) addStandardNodes() {
	standard := func(number uint32, n node) *node {
		n.id = ua.NewNumericNodeID(0, number)
		a.nodes[n.id.String()] = &n
		return &n
	}
	constant := func(value any) func(time.Time) (any, ua.StatusCode) {
		return func(time.Time) (any, ua.StatusCode) { return value, ua.StatusOK }
	}
	a.objects = standard(id.ObjectsFolder, node{name: "Objects"})
	standard(id.RootFolder, node{name: "Root", children: []*node{a.objects}})
	standard(id.Server_NamespaceArray,
		node{name: "NamespaceArray", dataType: ua.TypeIDString, isArray: true, read: constant(a.namespaces)})
	standard(id.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead,
		node{name: "MaxNodesPerRead", dataType: ua.TypeIDUint32, read: constant(uint32(maxNodesPerCall))})
	standard(id.Server_ServerCapabilities_OperationLimits_MaxNodesPerWrite,
		node{name: "MaxNodesPerWrite", dataType: ua.TypeIDUint32, read: constant(uint32(maxNodesPerCall))})
}

func (a *addressSpace) add(w wire) error {
	parsed, err := ua.ParseExpandedNodeID(w.id, a.namespaces)
	if err != nil {
		return fmt.Errorf("the node of %s: %w", w.name, err)
	}
	// Parsing it again drops the flag that says a namespace URI follows on the wire.
	n := &w.node
	if n.id, err = ua.ParseNodeID(parsed.NodeID.String()); err != nil {
		return fmt.Errorf("the node of %s: %w", w.name, err)
	}
	if first := a.nodes[n.id.String()]; first != nil {
		first.signals = append(first.signals, n.signals...)
		return nil
	}
	if n.signals != nil {
		n.read = n.readSignals
	}
	a.nodes[n.id.String()] = n
	folder := a.folder(w.folder)
	folder.children = append(folder.children, n)
	return nil
}

func (a *addressSpace) folder(name string) *node {
	nodeID := ua.NewStringNodeID(1, "Simulated folder/"+name)
	folder := a.nodes[nodeID.String()]
	if folder == nil {
		folder = &node{id: nodeID, name: name}
		a.nodes[nodeID.String()] = folder
		a.objects.children = append(a.objects.children, folder)
	}
	return folder
}

func (p *Plant) linkWires(index int) []wire {
	const folder = "PLC"
	var wires []wire
	l, settings := p.links[index], &p.vessel.Links[index]
	if settings.Watchdog != "" {
		wires = append(wires, wire{settings.Watchdog, folder, node{
			name: "Watchdog", dataType: ua.TypeIDBoolean,
			read: func(time.Time) (any, ua.StatusCode) { return l.watchdog, ua.StatusOK },
			write: func(value bool, _ time.Time) ua.StatusCode {
				l.watchdog = value
				return ua.StatusOK
			},
		}})
	}
	if settings.Heartbeat != "" {
		wires = append(wires, wire{settings.Heartbeat, folder, node{
			name: "Heartbeat", dataType: ua.TypeIDUint32,
			read: func(now time.Time) (any, ua.StatusCode) {
				if !l.frozen {
					l.beat = uint32(now.Sub(p.began) / heartbeatPeriod)
				}
				return l.beat, ua.StatusOK
			},
		}})
	}
	return wires
}
