package muxrpc

import (
	"cmp"

	"roomd/internal/limits"
	"roomd/internal/ssb"
	"roomd/muxrpc/rpc"
	"roomd/registry"
)

func (p *peer) registerAlias(r *rpc.Request) (rpc.Text, error) {
	var name string
	var signature ssb.Signature
	if err := cmp.Or(r.Arg(0, &name), r.Arg(1, &signature)); err != nil {
		return "", err
	}
	s := p.server
	// Keys are free, so in an open room the cap per key bounds nothing by itself.
	if standing, _ := s.standing(p.id); !standing.Member() && !s.strangersAliases.Allow(p.from) {
		return "", s.explain(limits.ErrTooMany)
	}
	alias, err := s.registry.RegisterAlias(registry.As(p.id), name, signature)
	return rpc.Text(s.registry.AliasURL(alias)), s.explain(err)
}

func (p *peer) revokeAlias(r *rpc.Request) (bool, error) {
	var name string
	if err := r.Arg(0, &name); err != nil {
		return false, err
	}
	return true, p.server.explain(p.server.registry.RevokeAlias(registry.As(p.id), name))
}

func (p *peer) listAliases(r *rpc.Request) ([]string, error) {
	var owner ssb.ID
	if err := r.Arg(0, &owner); err != nil {
		return nil, err
	}
	aliases, err := p.server.registry.AliasesOf(registry.As(p.id), owner)
	names := []string{}
	for _, alias := range aliases {
		names = append(names, alias.Name)
	}
	return names, p.server.explain(err)
}
