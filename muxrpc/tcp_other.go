//go:build !linux

package muxrpc

import "net"

func tuneTCP(*net.TCPConn) {}
