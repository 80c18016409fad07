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

	// The web server.
	Web Web

	// The muxrpc listener.
	Handshake time.Duration
}

// Default returns the limits of a real room.
func Default() Limits {
	return Limits{
		Web: defaultWeb,

		Handshake: 10 * time.Second,
	}
}
