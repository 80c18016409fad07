package muxrpc

import (
	"net"

	"golang.org/x/sys/unix"
)

// unsentBytes caps what the kernel holds beyond the bytes in flight. Without it
// a frozen peer ties up megabytes there, and a slow one takes its data in steps
// so large that it looks frozen.
const unsentBytes = 128 << 10

// tuneTCP also sets a user timeout, since keep-alive probes stop while data is
// unacknowledged.
func tuneTCP(conn *net.TCPConn) {
	raw, err := conn.SyscallConn()
	if err != nil {
		return
	}
	_ = raw.Control(func(fd uintptr) {
		_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, int(deadAfter.Milliseconds()))
		_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_TCP, unix.TCP_NOTSENT_LOWAT, unsentBytes)
	})
}
