package muxrpc

import (
	"net"
	"testing"

	"golang.org/x/sys/unix"
)

func TestConnectionsInheritTheListenersOptions(t *testing.T) {
	listener, err := Listen("127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	client, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	conn, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()

	err = quicken(conn).(*socket).raw.Control(func(fd uintptr) {
		for _, o := range [][3]int{
			{unix.SOL_SOCKET, unix.SO_KEEPALIVE, 1},
			{unix.IPPROTO_TCP, unix.TCP_KEEPIDLE, 60},
			{unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, 120_000},
			{unix.IPPROTO_TCP, unix.TCP_NOTSENT_LOWAT, unsentBytes},
		} {
			if got, err := unix.GetsockoptInt(int(fd), o[0], o[1]); got != o[2] {
				t.Errorf("option %d is %d (%v), want %d", o[1], got, err, o[2])
			}
		}
	})
	if err != nil {
		t.Fatal(err)
	}
}
