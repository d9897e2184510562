package opctest

import (
	"net"
	"sync"
	"time"

	"github.com/gopcua/opcua/ua"
	"github.com/gopcua/opcua/uacp"
	"github.com/gopcua/opcua/uasc"
)

// connection is one client's unsecured channel. A message must fit one chunk.
type connection struct {
	*uacp.Conn
	id uint32

	mu              sync.Mutex
	token, sequence uint32
}

func (s *Server) converse(socket net.Conn, id uint32) {
	conn, _ := uacp.NewConn(socket.(*net.TCPConn), uacp.DefaultServerACK)
	c := &connection{Conn: conn, id: id}
	for {
		frame, err := c.Receive()
		if err != nil || string(frame[:3]) == "CLO" || frame[3] != uasc.ChunkTypeFinal {
			return
		}
		if s.isFrozen() {
			continue
		}
		if string(frame[:3]) == "HEL" {
			c.Send("ACKF", uacp.DefaultServerACK)
			continue
		}
		chunk := new(uasc.MessageChunk)
		if _, err := chunk.Decode(frame); err != nil {
			return
		}
		sequence := new(uasc.SequenceHeader)
		used, _ := sequence.Decode(chunk.Data)
		_, request, err := ua.DecodeService(chunk.Data[used:])
		if err != nil {
			return
		}
		// Each on its own, so that a test can hold up one request and let others pass.
		s.running.Go(func() { c.send(sequence.RequestID, s.answer(c, request.(ua.Request))) })
	}
}

// open numbers channels and tokens from 1, as many servers do.
func (c *connection) open(request *ua.OpenSecureChannelRequest, now time.Time) ua.Response {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.token++
	return &ua.OpenSecureChannelResponse{
		SecurityToken: &ua.ChannelSecurityToken{ChannelID: c.id, TokenID: c.token, CreatedAt: now, RevisedLifetime: request.RequestedLifetime},
	}
}

func (c *connection) send(requestID uint32, response ua.Response) {
	if response.Header() == nil {
		response.SetHeader(Header(ua.StatusGood))
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.sequence++
	header := &uasc.MessageHeader{
		Header:                   uasc.NewHeader(uasc.MessageTypeMessage, uasc.ChunkTypeFinal, c.id),
		SymmetricSecurityHeader:  uasc.NewSymmetricSecurityHeader(c.token),
		AsymmetricSecurityHeader: uasc.NewAsymmetricSecurityHeader(ua.SecurityPolicyURINone, nil, nil),
		SequenceHeader:           uasc.NewSequenceHeader(c.sequence, requestID),
	}
	if _, opening := response.(*ua.OpenSecureChannelResponse); opening {
		header.MessageType = uasc.MessageTypeOpenSecureChannel
	}
	message := uasc.Message{MessageHeader: header, TypeID: ua.NewFourByteExpandedNodeID(0, ua.ServiceTypeID(response)), Service: response}
	frame, err := message.Encode()
	if err != nil {
		panic(err) // the test's own mistake
	}
	c.Write(frame)
}

// Header returns a response header with that result.
func Header(result ua.StatusCode) *ua.ResponseHeader {
	return &ua.ResponseHeader{ServiceResult: result, ServiceDiagnostics: &ua.DiagnosticInfo{}, AdditionalHeader: ua.NewExtensionObject(nil)}
}

// Refusal returns the refusal of a whole request.
func Refusal(status ua.StatusCode) ua.Response {
	return &ua.ServiceFault{ResponseHeader: Header(status)}
}
