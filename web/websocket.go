package web

import (
	"context"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/coder/websocket"
	"github.com/labstack/echo/v4"
)

func isWebSocket(request *http.Request) bool {
	return request.Method == http.MethodGet && strings.EqualFold(request.Header.Get(echo.HeaderUpgrade), "websocket") &&
		request.Header.Get("Sec-WebSocket-Key") != ""
}

// webSocket hands the connection to the listener, which treats it like any other.
func (s *Server) webSocket(c echo.Context) error {
	// Any origin may connect: the secret handshake decides, not a cookie.
	socket, err := websocket.Accept(c.Response().Writer, c.Request(), &websocket.AcceptOptions{InsecureSkipVerify: true})
	if err != nil {
		return nil // Accept has answered
	}
	transport, _ := c.Request().Context().Value(transportKey{}).(net.Conn)
	conn := webSocketConn{websocket.NetConn(context.Background(), socket, websocket.MessageBinary), transport}
	s.Listener.ServeConn(conn, clientAddress(c))
	return nil
}

// transportKey finds, in a request's context, the connection that it came over.
type transportKey struct{}

func withTransport(ctx context.Context, conn net.Conn) context.Context {
	return context.WithValue(ctx, transportKey{}, conn)
}

type webSocketConn struct {
	net.Conn
	transport net.Conn
}

// Close does not block, as a TCP connection's does not, and gives the closing
// handshake only a moment.
func (c webSocketConn) Close() error {
	cut := time.AfterFunc(250*time.Millisecond, func() { _ = c.transport.Close() })
	go func() {
		defer cut.Stop()
		_ = c.Conn.Close() // the peer may be gone
	}()
	return nil
}
