package muxrpc

import (
	"net"
	"syscall"

	"golang.org/x/sys/unix"
)

// unsentBytes caps what the kernel holds beyond the bytes in flight. Without it
// a frozen peer ties up megabytes there, and a slow one takes its data in steps
// so large that it looks frozen.
const unsentBytes = 128 << 10

// Linux hands a listener's options on to its connections, which saves ten system
// calls on each.
var listenConfig = func() net.ListenConfig {
	config := net.ListenConfig{KeepAlive: -1, Control: func(_, _ string, socket syscall.RawConn) error {
		return socket.Control(func(fd uintptr) {
			set := func(level, option, value int) { _ = unix.SetsockoptInt(int(fd), level, option, value) } // connections work without
			set(unix.SOL_SOCKET, unix.SO_KEEPALIVE, 1)
			set(unix.IPPROTO_TCP, unix.TCP_KEEPIDLE, int(probeAfter.Seconds()))
			set(unix.IPPROTO_TCP, unix.TCP_KEEPINTVL, int(probeEvery.Seconds()))
			set(unix.IPPROTO_TCP, unix.TCP_KEEPCNT, probes)
			set(unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, int(deadAfter.Milliseconds())) // probes stop while data is unacknowledged
			set(unix.IPPROTO_TCP, unix.TCP_NOTSENT_LOWAT, unsentBytes)
		})
	}}
	config.SetMultipathTCP(false) // Go's default, whose sockets take only some of these
	return config
}()
