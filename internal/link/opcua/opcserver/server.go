package opcserver

import (
	"context"
	"net"
	"sync"
	"time"

	"github.com/gopcua/opcua/id"
	uaserver "github.com/gopcua/opcua/server"
	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uasc"

	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/plumbing/freeport"
)

// server is one link's OPC UA server. The library keeps the channels, the sessions and the
// standard nodes. Its own variables race and accept any type, so the plant's are served here.
type server struct {
	lock    sync.Locker
	space   *addressSpace
	library *uaserver.Server
	address string // behind the relay
	close   func() error
}

func startServer(lock sync.Locker, space *addressSpace, public *net.TCPAddr) (*server, error) {
	defer hideLibraryChatter()()
	// The library cannot say which port it was given, so one is held until it is ready.
	reserved, release, err := freeport.Reserve("127.0.0.1")
	if err != nil {
		return nil, err
	}
	defer release()
	s := &server{lock: lock, space: space, address: reserved.String()}
	publicHost := public.IP.String()
	if public.IP.To4() == nil {
		publicHost = "[" + publicHost + "]"
	}
	s.library = uaserver.New(
		uaserver.EndPoint("127.0.0.1", reserved.Port),
		uaserver.EndPoint(publicHost, public.Port),
		uaserver.EnableSecurity("None", ua.MessageSecurityModeNone),
		uaserver.EnableAuthMode(ua.UserTokenTypeAnonymous),
		uaserver.ServerName(name),
		uaserver.ProductName(name),
	)
	s.register()

	ctx, cancel := context.WithCancel(context.Background())
	if err := s.library.Start(ctx); err != nil {
		cancel()
		return nil, err
	}
	s.close = sync.OnceValue(func() error {
		defer cancel()
		return s.library.Close()
	})
	return s, nil
}

func (s *server) register() {
	handle(s, id.GetEndpointsRequest_Encoding_DefaultBinary, s.endpoints)
	handle(s, id.ReadRequest_Encoding_DefaultBinary, s.read)
	handle(s, id.WriteRequest_Encoding_DefaultBinary, s.write)
	handle(s, id.BrowseRequest_Encoding_DefaultBinary, s.browse)
	handle(s, id.BrowseNextRequest_Encoding_DefaultBinary, s.browseNext)
	// The library's subscriptions would look for the plant's nodes among its own.
	for _, service := range []uint16{
		id.CreateSubscriptionRequest_Encoding_DefaultBinary,
		id.CreateMonitoredItemsRequest_Encoding_DefaultBinary,
	} {
		handle(s, service, func(request ua.Request) ua.Response {
			return &ua.ServiceFault{ResponseHeader: answer(request, ua.StatusBadServiceUnsupported)}
		})
	}
}

func handle[R ua.Request](s *server, service uint16, serve func(R) ua.Response) {
	s.library.RegisterHandler(service, func(_ *uasc.SecureChannel, request ua.Request, _ uint32) (response ua.Response, err error) {
		err = contain.Call(func() error {
			response = serve(request.(R))
			return nil
		})
		return response, err
	})
}

func answer(request ua.Request, status ua.StatusCode) *ua.ResponseHeader {
	return &ua.ResponseHeader{
		Timestamp:          time.Now(),
		RequestHandle:      request.Header().RequestHandle,
		ServiceResult:      status,
		ServiceDiagnostics: &ua.DiagnosticInfo{},
		AdditionalHeader:   ua.NewExtensionObject(nil),
	}
}

// endpoints offers the public endpoint, however the client spelt its host and path.
func (s *server) endpoints(request *ua.GetEndpointsRequest) ua.Response {
	return &ua.GetEndpointsResponse{ResponseHeader: answer(request, ua.StatusOK), Endpoints: s.library.Endpoints()[1:]}
}

func (s *server) read(request *ua.ReadRequest) ua.Response {
	if len(request.NodesToRead) > maxNodesPerCall {
		return &ua.ServiceFault{ResponseHeader: answer(request, ua.StatusBadTooManyOperations)}
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	now := time.Now()
	results := make([]*ua.DataValue, len(request.NodesToRead))
	for i, asked := range request.NodesToRead {
		if n := s.space.find(asked.NodeID); n != nil {
			results[i] = n.attribute(asked.AttributeID, now)
		} else if standard := s.library.Node(asked.NodeID); standard != nil {
			results[i] = s.library.Namespaces()[0].Attribute(asked.NodeID, asked.AttributeID)
		} else {
			results[i] = bad(ua.StatusBadNodeIDUnknown)
		}
	}
	return &ua.ReadResponse{ResponseHeader: answer(request, ua.StatusOK), Results: results}
}

func (s *server) write(request *ua.WriteRequest) ua.Response {
	s.lock.Lock()
	defer s.lock.Unlock()
	results := make([]ua.StatusCode, len(request.NodesToWrite))
	for i, asked := range request.NodesToWrite {
		results[i] = s.space.find(asked.NodeID).set(asked)
	}
	return &ua.WriteResponse{ResponseHeader: answer(request, ua.StatusOK), Results: results}
}
