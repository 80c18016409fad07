package rpc

import (
	"errors"
	"net"
	"os"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"roomd/muxrpc/shs"
)

// dripping is a TCP socket whose peer reads so many bytes a second.
type dripping struct {
	net.Conn
	rate     int
	deadline time.Time
}

func (*dripping) SyscallConn() (syscall.RawConn, error) { return nil, nil }
func (d *dripping) SetWriteDeadline(t time.Time) error  { d.deadline = t; return nil }

func (d *dripping) Write(p []byte) (int, error) {
	patience := time.Until(d.deadline)
	if needed := time.Duration(len(p)) * time.Second / time.Duration(d.rate); needed <= patience {
		time.Sleep(needed)
		return len(p), nil
	}
	time.Sleep(patience)
	if patience <= 0 {
		return 0, net.ErrClosed
	}
	return int(patience.Seconds() * float64(d.rate)), os.ErrDeadlineExceeded
}

func TestTheStallFloorIsWhatTheSocketTakes(t *testing.T) {
	for rate, want := range map[int]error{7500: nil, 6000: ErrStalled} {
		synctest.Test(t, func(t *testing.T) {
			near, far := net.Pipe()
			limits := clientLimits
			limits.StallTime, limits.Write, limits.Budget = 10*time.Second, 30*time.Second, NewBudget(1<<30)
			s := NewSession(&dripping{Conn: near, rate: rate}, shs.Outcome{}, &limits, handlerFunc(nil))
			go s.Run()
			stream, _ := s.Open(Duplex, "x", &answer{done: make(chan struct{})})
			if err := stream.Relay(make([]byte, 2<<20), nil); !errors.Is(err, want) {
				t.Errorf("at %d bytes a second: %v", rate, err)
			}
			s.Abort(nil)
			_ = far.Close()
			<-s.flushed
		})
	}
}
