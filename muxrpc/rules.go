package muxrpc

import (
	"roomd/internal/ssb"
	"roomd/registry"
)

// Connected reports whether a and b have a tunnel open, whoever opened it.
func (s *Server) Connected(a, b ssb.ID) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.accounts[a] != nil && s.accounts[a].connectedTo(b)
}

// connectedTo needs Server.mu, like all that follows.
func (a *account) connectedTo(id ssb.ID) bool {
	for _, p := range a.peers {
		for t := range p.tunnels {
			if t.origin.peer.id == id || t.target.peer.id == id {
				return true
			}
		}
	}
	return false
}

// welcomes reports whether target's own rules let origin open a tunnel to them.
// It works on the profiles at hand, so a denial is as quick as an absence.
func (s *Server) welcomes(target, origin *account) bool {
	if origin == nil {
		return false
	}
	return len(target.profile.Rules) == 0 || s.decide(target, origin, origin.connectedTo(target.id))
}

func (s *Server) decide(target, origin *account, connected bool) bool {
	request := registry.Request{Kind: registry.RequestTunnel, Asker: origin.profile, Connected: connected}
	return target.profile.Decide(request, s.registry.Settings()).Allowed
}

// enforceRules ends the tunnels from and to a that their target would deny now. To
// the origin it looks as if the target had left.
func (s *Server) enforceRules(a *account) {
	for _, p := range a.peers {
		for t := range p.tunnels {
			target, origin := t.target.peer.account, t.origin.peer.account
			if target != nil && origin != nil && !s.decide(target, origin, true) {
				t.endLocked(errPeerLeft)
			}
		}
	}
}
