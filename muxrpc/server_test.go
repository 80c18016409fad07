package muxrpc

import (
	"errors"
	"io"
	"net"
	"strings"
	"syscall"
	"testing"
	"time"

	"roomd/internal/ssb"
	"roomd/muxrpc/rpc"
)

func TestShutdown(t *testing.T) {
	r := startRoom(t, "open", smallBudget)
	p := r.raw()
	r.check(p.Send(packet{Flags: stream | isJSON, Number: 1, Body: `{"name":["gossip","ping"],"type":"duplex"}`}))
	r.spendBudget()
	r.pipeFrom("192.0.2.1")
	if !r.server.Healthy() {
		t.Error("not healthy while serving")
	}

	start := time.Now()
	r.check(r.server.Shutdown(r.ctx))
	if took := time.Since(start); took > 3*linger || r.server.Healthy() {
		t.Errorf("took %v; healthy: %v", took, r.server.Healthy())
	}
	r.expect(p, stream|end|isJSON, -1, "true")
	r.expect(p, 0, 0, "")
	if _, err := p.Receive(); !errors.Is(err, io.EOF) {
		t.Errorf("got %v, want the box stream's goodbye", err)
	}
	r.expectHangUp(r.pipeFrom("192.0.2.1"))
}

func TestPanicEndsOneConnection(t *testing.T) {
	r := startRoom(t, "open")
	r.server.mu.Lock() // orders this before any reader
	r.server.methods["now"] = method{rpc.Async, func(*peer, *rpc.Request) error { panic("in a handler") }}
	r.server.methods["later"] = method{rpc.Async, func(p *peer, _ *rpc.Request) error {
		p.session.AfterFunc(0, func() { panic("in a timer") })
		return nil
	}}
	r.server.mu.Unlock()

	bystander := r.stranger()
	for _, name := range []string{"now", "later"} {
		p := r.stranger()
		tunnel, _ := r.tunnel(bystander, p)
		if err := p.Call(r.ctx, name, nil); !errors.Is(err, rpc.ErrClosed) {
			t.Errorf("%s: %v", name, err)
		}
		r.expectEnd(tunnel, errPeerLeft)
	}
	r.expectRefusal(refusedPanic)
}

func TestPanicInARoomTimer(t *testing.T) {
	r := startRoom(t, "open")
	r.server.afterFunc(0, func() { panic("in a round") })
	r.expectRefusal(refusedPanic)
}

// starvedListener is out of file descriptors for its first few calls.
type starvedListener struct {
	net.Listener
	failures int
}

func (l *starvedListener) Accept() (net.Conn, error) {
	if l.failures--; l.failures >= 0 {
		return nil, &net.OpError{Op: "accept", Err: syscall.EMFILE}
	}
	return l.Listener.Accept()
}

func TestAcceptBacksOff(t *testing.T) {
	r := startRoom(t, "open")
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	r.check(err)
	r.Address = listener.Addr().String()
	start, served := time.Now(), make(chan error)
	go func() { served <- r.server.Serve(&starvedListener{listener, 4}) }()
	r.dial(ssb.NewKeyPair())
	if took := time.Since(start); took < 15*firstBackoff {
		t.Errorf("spun: four failures in %v", took)
	}
	r.check(listener.Close())
	if err := <-served; !errors.Is(err, net.ErrClosed) {
		t.Errorf("Serve returned %v", err)
	}
}

func TestLoggedErrorsHoldNoAddress(t *testing.T) {
	err := &net.OpError{Op: "read", Addr: &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1)}, Err: syscall.ECONNRESET}
	if text := withoutAddress(err).Error(); strings.Contains(text, "192") {
		t.Error(text)
	}
}
