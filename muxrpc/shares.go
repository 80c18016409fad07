package muxrpc

import "roomd/internal/limits"

// class is what a tunnel's origin is. Each has its own share of a target's
// tunnels, so keys that cost nothing never take members' slots.
type class uint8

const (
	classMember class = iota
	classGuest        // a non-member in an open room
	classOutsider
	classes
)

// holder is whom a tunnel counts against.
type holder struct {
	class class
	name  [32]byte // a member's key, or anyone else's address unless that is exempt
}

// holder needs Server.mu, like all in this file.
func (p *peer) holder() holder {
	if p.member() {
		return holder{classMember, p.id}
	}
	h := holder{classOutsider, p.id}
	if p.internal() {
		h.class = classGuest
	}
	if key, limited := p.server.limits.AddressKey(p.from); limited {
		address := key.As16()
		h.name = [32]byte{}
		copy(h.name[:], address[:])
	}
	return h
}

// inbound counts the tunnels that lead to one connection. They do not use up
// the streams that it may open itself.
type inbound struct {
	byClass  [classes]int32
	byHolder map[holder]int32
}

// overLimit returns the reason to refuse h another tunnel, if any.
func (in *inbound) overLimit(h holder, l *limits.Limits) (reason string) {
	share, full := l.MemberTunnels, refusedTunnelsFull
	switch h.class {
	case classGuest:
		share, full = l.GuestTunnels, refusedTunnelGuests
	case classOutsider:
		share, full = l.OutsiderTunnels, refusedTunnelOutsiders
	}
	switch {
	case int(in.byHolder[h]) >= share.Each:
		return refusedTunnelPair
	case int(in.byClass[h.class]) >= share.All:
		return full
	}
	return ""
}

func (in *inbound) count(h holder, delta int32) {
	if in.byHolder == nil {
		in.byHolder = map[holder]int32{}
	}
	in.byClass[h.class] += delta
	if in.byHolder[h] += delta; in.byHolder[h] == 0 {
		delete(in.byHolder, h)
	}
}
