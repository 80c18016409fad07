package muxrpc

import "time"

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

// makeRoom reports whether p may join. In a full room, a non-member of the address
// that holds most makes way for a member, or for an address that holds fewer.
func (s *Server) makeRoom(p *peer, member bool) bool {
	if s.connections < s.limits.Connections {
		return true
	}
	if a := s.accounts[p.id]; a != nil && len(a.peers) >= s.limits.ConnectionsPerKey {
		return true // it replaces one of its own
	}
	oldest, held := s.nonMembers.Most()
	if held == 0 || !member && held <= s.nonMembers.Held(p.from) {
		s.stats.Refuse(refusedRoomFull)
		p.session.Abort(nil) // lingering would hold a descriptor
		return false
	}
	s.stats.Refuse(refusedEvicted)
	oldest.session.Abort(nil)
	s.dismiss(oldest)
	return true
}
