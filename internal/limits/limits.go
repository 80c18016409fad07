// Package limits holds every bound that keeps one peer or visitor from hurting
// the rest. docs/limits.md lists them.
package limits

import (
	"net/netip"
	"time"
)

// Limits are the room's bounds. Start from [Default].
type Limits struct {
	// Exempt addresses have no per-address limits.
	Exempt []netip.Prefix

	// TriesPerMinute bounds, each per address: knocks, rejoins, open invites,
	// strangers' aliases and failed sign-ins.
	TriesPerMinute int

	// The web server.
	Web Web

	// The muxrpc listener.
	Handshake            time.Duration // to finish one
	Handshakes           int           // unfinished, in all
	HandshakesPerAddress int           // unfinished, from one address
	ConnectionsPerKey    int           // past it, the oldest closes

	CallBytes     int // in the body of a call
	PacketBytes   int // in the body of any packet
	Streams       int // that one connection has opened; as many tunnels may lead to it
	Subscriptions int // presence streams on one connection

	TunnelsPerPair  int           // from one key to one connection
	OutsiderTunnels int           // from all outsiders to one connection
	TunnelAnswer    time.Duration // for a tunnel's target to send something

	QueueBytes      int           // queued for one connection before its senders pause
	TotalQueueBytes int           // the same, for all connections
	StallBytes      int           // a full queue must move this much...
	Stall           time.Duration // ...in this time, or tunnels that send to it end
	Write           time.Duration // for a socket to take something
	PresenceBacklog int           // bytes of unsent events before a connection closes
}

// Default returns the limits of a real room.
func Default() Limits {
	return Limits{
		TriesPerMinute: 10,

		Web: defaultWeb,

		Handshake:            10 * time.Second,
		Handshakes:           4096,
		HandshakesPerAddress: 512,
		ConnectionsPerKey:    8,

		CallBytes:     64 << 10,
		PacketBytes:   16 << 20,
		Streams:       2048,
		Subscriptions: 8,

		TunnelsPerPair:  128,
		OutsiderTunnels: 512,
		TunnelAnswer:    30 * time.Second,

		QueueBytes:      1 << 20,
		TotalQueueBytes: 256 << 20,
		StallBytes:      64 << 10,
		Stall:           10 * time.Second,
		Write:           30 * time.Second,
		PresenceBacklog: 1 << 20,
	}
}
