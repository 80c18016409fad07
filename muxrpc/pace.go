package muxrpc

import (
	"time"

	"golang.org/x/time/rate"

	"roomd/muxrpc/rpc"
)

// opensTableSize bounds the keys whose pace is remembered.
const opensTableSize = 32768

// paceOpen spares targets, for whom each tunnel costs a handshake. Past its
// rate it blocks an internal user, since apps do not retry, and refuses an outsider.
func (p *peer) paceOpen(internal bool) error {
	s := p.server
	if !internal {
		if s.outsiderOpens.Allow(p.from) {
			return nil
		}
		s.stats.Refuse(refusedTunnelOpens)
		return errNoTarget
	}

	s.mu.Lock()
	bucket, found := s.opens.Get(p.id)
	if !found {
		bucket = rate.NewLimiter(rate.Limit(s.limits.OpensPerSecond), s.limits.OpenBurst)
		s.opens.Put(p.id, bucket)
	}
	s.mu.Unlock()
	if delay := bucket.Reserve().Delay(); delay > 0 {
		select {
		case <-time.After(delay):
		case <-p.session.Closing():
			return rpc.ErrClosed
		}
	}
	return nil
}
