//go:build !linux

package muxrpc

import "net"

var listenConfig = net.ListenConfig{
	KeepAliveConfig: net.KeepAliveConfig{Enable: true, Idle: probeAfter, Interval: probeEvery, Count: probes},
}

func quicken(conn net.Conn) net.Conn { return conn }
