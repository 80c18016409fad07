package muxrpc

import (
	"time"
)

// seatHandshake reports whether h may begin. A full table takes from the address
// that holds most, so idle sockets keep nobody out. All in this file needs Server.mu.
func (s *Server) seatHandshake(h *handshake) bool {
	if _, limited := s.limits.AddressKey(h.from); limited && s.greeting.Held(h.from) >= s.limits.HandshakesPerAddress {
		s.stats.Refuse(refusedHandshakes)
		return false
	}
	if oldest, held := s.greeting.Most(); held > 0 && s.greeting.Len() >= s.limits.Handshakes {
		s.stats.Refuse(refusedHandshakeEvicted)
		s.greeting.Remove(&oldest.seat)
		_ = oldest.conn.SetDeadline(time.Now()) // unlike Close, it never blocks
	}
	h.seat = s.greeting.Add(h.from, h)
	return true
}
