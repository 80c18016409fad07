package muxrpc

import (
	"context"
	"net"
	"time"
)

// Some apps never ping, so silence is not death. TCP finds the dead instead,
// within deadAfter.
const (
	probeAfter = time.Minute
	probeEvery = 15 * time.Second
	probes     = 4
	deadAfter  = probeAfter + probes*probeEvery
)

// Listen opens a TCP port for [Server.Serve], whose connections notice a dead peer.
func Listen(address string) (net.Listener, error) {
	return listenConfig.Listen(context.Background(), "tcp", address)
}
