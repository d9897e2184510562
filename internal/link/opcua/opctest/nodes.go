package opctest

import (
	"slices"
	"strings"

	"github.com/gopcua/opcua/ua"
)

// Node is a variable. Its data type is that of Data.
type Node struct {
	Data     any
	Status   ua.StatusCode
	ReadOnly bool
	Name     string // its browse name
}

// Write is a write that arrived, whether or not it was taken.
type Write struct {
	Node    string
	Data    any
	Request int // the same for writes that came together
}

// Put makes or replaces a node. One whose id has nsu= moves with its namespace.
func (s *Server) Put(id string, node Node) { s.locked(func() { s.nodes[id] = node }) }

// Set makes or replaces a node with a Good, writable one.
func (s *Server) Set(id string, data any) { s.Put(id, Node{Data: data}) }

// Get returns a node's data.
func (s *Server) Get(id string) (data any) {
	s.locked(func() { data = s.nodes[id].Data })
	return data
}

// Remove deletes a node.
func (s *Server) Remove(id string) { s.locked(func() { delete(s.nodes, id) }) }

// SetNamespaces numbers the namespaces, from 1.
func (s *Server) SetNamespaces(uris ...string) {
	s.locked(func() {
		s.namespaces = append([]string{"http://opcfoundation.org/UA/"}, uris...)
		s.nodes["i=2255"] = Node{Data: s.namespaces}
	})
}

// Writes returns the writes to those nodes so far, or with none named all of them.
func (s *Server) Writes(ids ...string) (writes []Write) {
	s.locked(func() { writes = slices.Clone(s.writes) })
	return slices.DeleteFunc(writes, func(w Write) bool { return len(ids) > 0 && !slices.Contains(ids, w.Node) })
}

func (s *Server) key(id *ua.NodeID) string {
	text := id.String()
	if _, name, _ := strings.Cut(text, ";"); int(id.Namespace()) < len(s.namespaces) {
		byURI := "nsu=" + s.namespaces[id.Namespace()] + ";" + name
		if _, ok := s.nodes[byURI]; ok {
			return byURI
		}
	}
	return text
}

func (s *Server) read(request *ua.ReadRequest) ua.Response {
	s.counts.Reads++
	response := &ua.ReadResponse{}
	for _, asked := range request.NodesToRead {
		node, ok := s.nodes[s.key(asked.NodeID)]
		switch {
		case !ok:
			node = Node{Status: ua.StatusBadNodeIDUnknown}
		case asked.AttributeID == ua.AttributeIDBrowseName:
			node = Node{Data: &ua.QualifiedName{NamespaceIndex: 1, Name: node.Name}}
		case asked.AttributeID == ua.AttributeIDDataType:
			node = Node{Data: ua.NewNumericNodeID(0, uint32(ua.MustVariant(node.Data).Type()))}
		case asked.AttributeID != ua.AttributeIDValue && node.ReadOnly: // an access level
			node = Node{Data: uint8(ua.AccessLevelTypeCurrentRead)}
		case asked.AttributeID != ua.AttributeIDValue:
			node = Node{Data: uint8(ua.AccessLevelTypeCurrentRead | ua.AccessLevelTypeCurrentWrite)}
		}
		result := &ua.DataValue{Status: node.Status}
		if node.Data != nil {
			result.Value = ua.MustVariant(node.Data)
		}
		result.UpdateMask()
		response.Results = append(response.Results, result)
	}
	return response
}

func (s *Server) write(request *ua.WriteRequest) ua.Response {
	s.counts.WriteRequests++
	response := &ua.WriteResponse{}
	for _, asked := range request.NodesToWrite {
		id, value, result := s.key(asked.NodeID), asked.Value.Value, ua.StatusGood
		s.writes = append(s.writes, Write{id, value.Value(), s.counts.WriteRequests})
		switch node, ok := s.nodes[id]; {
		case !ok:
			result = ua.StatusBadNodeIDUnknown
		case node.ReadOnly:
			result = ua.StatusBadNotWritable
		case asked.Value.EncodingMask != ua.DataValueValue:
			result = ua.StatusBadWriteNotSupported
		case value.Type() != ua.MustVariant(node.Data).Type():
			result = ua.StatusBadTypeMismatch
		default:
			node.Data = value.Value()
			s.nodes[id] = node
		}
		response.Results = append(response.Results, result)
	}
	return response
}
