package muxrpc

import (
	"sync/atomic"
	"time"

	"roomd/muxrpc/rpc"
)

const (
	minPingInterval = time.Second
	maxPingInterval = 5 * time.Minute

	// maxPingTimers is how many of a connection's streams take turns. An app needs
	// one, so the rest are only answered.
	maxPingTimers = 2
)

// pinger plays gossip.ping, in which the sides take turns to serve. An app that
// is only ever answered never pings again, and then drops the idle connection.
type pinger struct {
	peer     *peer
	stream   *rpc.Stream
	interval time.Duration
	timer    *time.Timer // owned by the reader

	served atomic.Bool // the next packet is the reply to ours
}

func (p *peer) gossipPing(r *rpc.Request) (err error) {
	var args struct{ Timeout float64 }
	interval := maxPingInterval
	if r.Arg(0, &args) == nil && args.Timeout > 0 && args.Timeout < float64(maxPingInterval.Milliseconds()) {
		interval = max(time.Duration(args.Timeout)*time.Millisecond, minPingInterval)
	}
	g := &pinger{peer: p, interval: interval}
	g.stream, err = r.Accept(g)
	return err
}

// Receive answers the app's timestamp and takes the next turn, unless it is a reply.
func (g *pinger) Receive(piece rpc.Piece) {
	if !piece.Last || g.served.Swap(false) {
		return
	}
	g.sendTime()
	if g.timer != nil {
		g.timer.Reset(g.interval)
	} else if g.peer.pingTimers < maxPingTimers {
		g.peer.pingTimers++
		g.timer = g.peer.session.AfterFunc(g.interval, g.serve)
	}
}

// Ended gives up our turn.
func (g *pinger) Ended(error) {
	if g.timer != nil {
		g.timer.Stop()
		g.peer.pingTimers--
	}
}

func (g *pinger) serve() {
	g.served.Store(true)
	g.sendTime()
}

func (g *pinger) sendTime() {
	_ = g.stream.Send(time.Now().UnixMilli()) // fails only once the stream has ended
}
