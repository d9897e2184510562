package opcua

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

// childrenPerPage keeps an answer small.
const childrenPerPage = 200

// Child is a folder, an object or a variable under another.
type Child struct {
	Node     Node
	ID       string // as a vessel file would give it, by namespace URI where it can
	Name     string
	Variable bool
	Standard bool // it belongs to OPC UA itself, and not to the PLC's program
}

// Objects is the folder that holds a server's own nodes.
func Objects() Node { return standardNode(id.ObjectsFolder) }

// Children lists what is directly under a node, stopping once it has more than limit.
// A server's refusal to show them is returned as a [Status].
func (s *Session) Children(parent Node, limit int) ([]Child, error) {
	first, err := call[*ua.BrowseResponse](s.channel, &ua.BrowseRequest{
		View:                          &ua.ViewDescription{ViewID: ua.NewTwoByteNodeID(0)},
		RequestedMaxReferencesPerNode: childrenPerPage,
		NodesToBrowse: []*ua.BrowseDescription{{
			NodeID:          parent.id,
			BrowseDirection: ua.BrowseDirectionForward,
			ReferenceTypeID: ua.NewNumericNodeID(0, id.HierarchicalReferences),
			IncludeSubtypes: true,
			NodeClassMask:   uint32(ua.NodeClassObject | ua.NodeClassVariable),
			ResultMask:      uint32(ua.BrowseResultMaskAll),
		}},
	}, s.ticket.token, s.timeout)
	if err != nil {
		return nil, err
	}
	var children []Child
	for results, pages := first.Results, 1; ; pages++ {
		if len(results) != 1 {
			return nil, errors.New("the PLC's answer to a browse is incomplete")
		}
		page := results[0]
		if status := Status(page.StatusCode); status.Bad() {
			return nil, status
		}
		for _, reference := range page.References {
			if reference.NodeID.ServerIndex == 0 {
				children = append(children, s.child(reference))
			}
		}
		if len(page.ContinuationPoint) == 0 || max(len(children), pages) > limit {
			return children, nil
		}
		next, err := call[*ua.BrowseNextResponse](s.channel,
			&ua.BrowseNextRequest{ContinuationPoints: [][]byte{page.ContinuationPoint}}, s.ticket.token, s.timeout)
		if err != nil {
			return nil, err
		}
		results = next.Results
	}
}

func (s *Session) child(reference *ua.ReferenceDescription) Child {
	index := int(reference.NodeID.NodeID.Namespace())
	text, uri := reference.NodeID.NodeID.String(), reference.NodeID.NamespaceURI
	name := strings.TrimPrefix(text, fmt.Sprintf("ns=%d;", index))
	if uri == "" && index > 0 && index < len(s.namespaces) {
		uri = s.namespaces[index]
	}
	if uri != "" && !strings.Contains(uri, ";") {
		text = "nsu=" + uri + ";" + name
	}
	c := Child{Node: s.Resolve(text), ID: text, Name: reference.BrowseName.Name, Variable: reference.NodeClass == ua.NodeClassVariable}
	c.Standard = c.Node.id == nil || c.Node.id.Namespace() == 0
	return c
}
