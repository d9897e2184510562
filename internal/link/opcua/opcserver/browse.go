package opcserver

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

// referencesPerPage keeps an answer under the 64 KiB that clients accept.
const referencesPerPage = 200

func (s *server) browse(request *ua.BrowseRequest) ua.Response {
	s.lock.Lock()
	defer s.lock.Unlock()
	results := make([]*ua.BrowseResult, len(request.NodesToBrowse))
	for i, asked := range request.NodesToBrowse {
		n := s.space.find(asked.NodeID)
		switch {
		case n == nil && s.library.Node(asked.NodeID) == nil:
			results[i] = &ua.BrowseResult{StatusCode: ua.StatusBadNodeIDUnknown}
		case n == nil || !wantsChildren(asked):
			results[i] = &ua.BrowseResult{}
		default:
			results[i] = n.page(0, asked.NodeClassMask)
		}
	}
	return &ua.BrowseResponse{ResponseHeader: answer(request, ua.StatusOK), Results: results}
}

// wantsChildren reports whether a browse takes in Organizes, the only reference that the plant has.
func wantsChildren(asked *ua.BrowseDescription) bool {
	if asked.BrowseDirection == ua.BrowseDirectionInverse {
		return false
	}
	switch asked.ReferenceTypeID.IntID() {
	case 0, id.Organizes:
		return true
	case id.References, id.HierarchicalReferences:
		return asked.IncludeSubtypes
	}
	return false
}

// browseNext keeps no state: a continuation point names the folder and the place in it.
func (s *server) browseNext(request *ua.BrowseNextRequest) ua.Response {
	s.lock.Lock()
	defer s.lock.Unlock()
	results := make([]*ua.BrowseResult, len(request.ContinuationPoints))
	for i, point := range request.ContinuationPoints {
		results[i] = s.resume(string(point))
		if request.ReleaseContinuationPoints {
			results[i] = &ua.BrowseResult{}
		}
	}
	return &ua.BrowseNextResponse{ResponseHeader: answer(request, ua.StatusOK), Results: results}
}

func (s *server) resume(point string) *ua.BrowseResult {
	if parts := strings.SplitN(point, " ", 3); len(parts) == 3 {
		from, _ := strconv.ParseUint(parts[0], 10, 31)
		classes, _ := strconv.ParseUint(parts[1], 10, 32)
		if n := s.space.nodes[parts[2]]; n != nil {
			return n.page(int(from), uint32(classes))
		}
	}
	return &ua.BrowseResult{StatusCode: ua.StatusBadContinuationPointInvalid}
}

// page lists a folder's children of some classes, or of any if that is zero.
func (n *node) page(from int, classes uint32) *ua.BrowseResult {
	result := &ua.BrowseResult{}
	for i := from; i < len(n.children); i++ {
		if len(result.References) == referencesPerPage {
			result.ContinuationPoint = fmt.Appendf(nil, "%d %d %s", i, classes, n.id)
			break
		}
		if child := n.children[i]; !child.absent() && (classes == 0 || classes&uint32(child.class()) != 0) {
			result.References = append(result.References, child.reference())
		}
	}
	return result
}

func (n *node) reference() *ua.ReferenceDescription {
	definition := uint32(id.FolderType)
	if n.class() == ua.NodeClassVariable {
		definition = id.BaseDataVariableType
	}
	return &ua.ReferenceDescription{
		ReferenceTypeID: ua.NewNumericNodeID(0, id.Organizes),
		IsForward:       true,
		NodeID:          &ua.ExpandedNodeID{NodeID: n.id},
		BrowseName:      n.browseName(),
		DisplayName:     ua.NewLocalizedText(n.Name),
		NodeClass:       n.class(),
		TypeDefinition:  ua.NewNumericExpandedNodeID(0, definition),
	}
}
