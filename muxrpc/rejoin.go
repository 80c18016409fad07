package muxrpc

import (
	"errors"

	"roomd/internal/limits"
	"roomd/muxrpc/rpc"
	"roomd/registry"
)

// rejoin answers once the caller is listed again.
func (p *peer) rejoin(*rpc.Request) (bool, error) { return true, p.server.explain(p.comeBack()) }

func (p *peer) comeBack() error {
	s := p.server
	if !s.rejoins.Allow(p.from) {
		return limits.ErrTooMany
	}
	if err := s.invites.Rejoin(p.id); err != nil {
		return err
	}
	_, err := s.review(p.id)
	return err
}

// admitToWeb says whether p, who has asked to sign in, may. For someone who left by
// choice, asking is how an app without room.rejoin comes back.
func (p *peer) admitToWeb() error {
	refusal := p.server.registry.MaySignIn(p.id)
	if !errors.Is(refusal, registry.ErrSignInNotMember) {
		return refusal
	}
	if err := p.comeBack(); !errors.Is(err, registry.ErrNeverLeft) {
		return err
	}
	return refusal
}
