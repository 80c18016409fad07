package muxrpc

import (
	"testing"

	"roomd/internal/limits"
	"roomd/internal/ssb"
)

func TestTunnelShares(t *testing.T) {
	for mode, full := range map[string]string{"open": refusedTunnelGuests, "community": refusedTunnelOutsiders} {
		t.Run(mode, func(t *testing.T) {
			r := startRoom(t, mode, func(l *limits.Limits) {
				share := limits.Share{All: 2, Each: 1}
				l.MemberTunnels, l.GuestTunnels, l.OutsiderTunnels = share, share, share
			})
			target := r.member()
			for _, step := range []struct{ from, refusal string }{
				{"192.0.2.1", ""}, {"192.0.2.1", refusedTunnelPair}, {"192.0.2.2", ""}, {"192.0.2.3", full},
			} {
				p := r.rawOverPipe(step.from)
				r.check(p.Send(p.Connect(1, target.ID)))
				if step.refusal == "" {
					_, err := target.Accept(r.ctx)
					r.check(err)
				} else {
					r.expectRefusal(step.refusal)
				}
			}

			alice := r.member()
			first, _ := r.tunnel(alice, target)
			r.expectEnd(r.connect(alice, target.ID), errBusy)
			r.tunnel(r.member(), target)
			r.expectEnd(r.connect(r.member(), target.ID), errBusy)
			r.expectRefusal(refusedTunnelsFull)
			r.check(first.Close())
			r.tunnel(alice, target)
		})
	}
}

func TestEveryStreamMayLeadToOneTarget(t *testing.T) {
	r := startRoom(t, "open")
	target := ssb.NewKeyPair()
	far, err := r.DialRaw(r.ctx, target)
	r.check(err)
	defer far.Close()
	p := r.stranger()
	for range r.server.limits.Streams {
		r.connect(p, target.ID)
	}
	r.eventually("the tunnels", func() bool { return r.stats.Tunnels.Load() == int64(r.server.limits.Streams) })
}
