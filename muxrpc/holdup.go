package muxrpc

import (
	"errors"
	"time"

	"roomd/muxrpc/rpc"
)

// holdUp is how long non-members have kept a member paused. It belongs to the
// sender, or a receiver could spread the pauses over several tunnels.
type holdUp struct {
	since  time.Time
	paused time.Duration
}

// relay blocks until the piece is queued. It surfaces now and then, since other
// senders may keep a slowly moving queue full for ever.
func (e *tunnelEnd) relay(piece rpc.Piece) error {
	for {
		paused, err := e.far.stream.RelayWithin(e.peer.server.limits.HoldUp/8, piece, e.peer.session.Closing())
		if paused > 0 && e.heldUp(paused) {
			return rpc.ErrSlow
		}
		if !errors.Is(err, rpc.ErrSlow) {
			return err
		}
	}
}

// heldUp books a pause that has just ended, and reports whether the tunnel must
// go so that a member's other tunnels can move.
func (e *tunnelEnd) heldUp(paused time.Duration) bool {
	p, s := e.peer, e.peer.server
	s.mu.Lock()
	counts := p.member() && !e.far.peer.member() && len(p.tunnels) > 1
	s.mu.Unlock()
	if !counts {
		return false
	}
	if p.holdUp == nil {
		p.holdUp = &holdUp{since: time.Now().Add(-paused)}
	}
	h := p.holdUp
	h.paused += paused
	elapsed := time.Since(h.since)
	if elapsed < s.limits.HoldUp {
		return false
	}
	p.holdUp = nil
	return h.paused > elapsed/2
}
