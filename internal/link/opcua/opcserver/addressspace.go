package opcserver

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

const (
	standardNamespace = "http://opcfoundation.org/UA/"
	ownNamespace      = "urn:nh3guard:simulator"
	maxNodesPerCall   = 500
)

// addressSpace is the nodes that one link serves, in a folder for each space.
type addressSpace struct {
	namespaces []string
	nodes      map[string]*node // by id
	objects    *node
}

func (a *addressSpace) find(nodeID *ua.NodeID) *node {
	if n := a.nodes[nodeID.String()]; n != nil && !n.absent() {
		return n
	}
	return nil
}

func newAddressSpace(variables []Variable) (*addressSpace, error) {
	a := &addressSpace{namespaces: namespaces(variables), nodes: map[string]*node{}}
	a.addStandardNodes()
	var errs []error
	for _, v := range variables {
		errs = append(errs, a.add(v))
	}
	return a, errors.Join(errs...)
}

// namespaces fills every index that an ns= id needs, then adds the nsu= ones, so that the two cannot collide.
func namespaces(variables []Variable) []string {
	uris := []string{standardNamespace, ownNamespace}
	for _, v := range variables {
		if parsed, err := ua.ParseExpandedNodeID(v.ID, nil); err == nil {
			for len(uris) <= int(parsed.NodeID.Namespace()) {
				uris = append(uris, fmt.Sprintf("%s:%d", ownNamespace, len(uris)))
			}
		}
	}
	for _, v := range variables {
		if rest, ok := strings.CutPrefix(v.ID, "nsu="); ok {
			if uri, _, _ := strings.Cut(rest, ";"); !slices.Contains(uris, uri) {
				uris = append(uris, uri)
			}
		}
	}
	return uris
}

// addStandardNodes replaces those of the library's that must describe this server.
func (a *addressSpace) addStandardNodes() {
	standard := func(number uint32, v Variable) *node {
		n := &node{Variable: v, id: ua.NewNumericNodeID(0, number)}
		a.nodes[n.id.String()] = n
		return n
	}
	constant := func(name string, value any) Variable {
		return Variable{Name: name, Sample: value, Read: func() (any, error) { return value, nil }}
	}
	a.objects = standard(id.ObjectsFolder, Variable{Name: "Objects"})
	standard(id.RootFolder, Variable{Name: "Root"}).children = []*node{a.objects}
	standard(id.Server_NamespaceArray, constant("NamespaceArray", a.namespaces))
	standard(id.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead, constant("MaxNodesPerRead", uint32(maxNodesPerCall)))
	standard(id.Server_ServerCapabilities_OperationLimits_MaxNodesPerWrite, constant("MaxNodesPerWrite", uint32(maxNodesPerCall)))
}

func (a *addressSpace) add(v Variable) error {
	parsed, err := ua.ParseExpandedNodeID(v.ID, a.namespaces)
	if err != nil {
		return fmt.Errorf("the node of %s: %w", v.Name, err)
	}
	// Parsing it again drops the flag that says a namespace URI follows on the wire.
	n := &node{Variable: v}
	if n.id, err = ua.ParseNodeID(parsed.NodeID.String()); err != nil {
		return fmt.Errorf("the node of %s: %w", v.Name, err)
	}
	if a.nodes[n.id.String()] == nil { // of two spellings of one id, the first is served
		a.nodes[n.id.String()] = n
		folder := a.folder(v.Folder)
		folder.children = append(folder.children, n)
	}
	return nil
}

func (a *addressSpace) folder(name string) *node {
	nodeID := ua.NewStringNodeID(1, "Simulated folder/"+name)
	folder := a.nodes[nodeID.String()]
	if folder == nil {
		folder = &node{Variable: Variable{Name: name}, id: nodeID}
		a.nodes[nodeID.String()] = folder
		a.objects.children = append(a.objects.children, folder)
	}
	return folder
}
