package rpc

import (
	"testing"
	"unsafe"

	"roomd/muxrpc/boxstream"
	"roomd/muxrpc/shs"
)

// frozenSession never starts its writer.
func frozenSession() *Session {
	limits := clientLimits
	limits.Budget = NewBudget(1 << 30)
	s := NewSession(script{}, shs.Outcome{}, &limits, nil)
	s.writing = true
	return s
}

func TestChargeBoundsMemory(t *testing.T) {
	for _, size := range []int{1, smallShared, smallShared + 1, 5000} {
		s, body := frozenSession(), make([]byte, size)
		for range 100 {
			stream, _ := s.Open(Source, "a", discard{})
			stream.SendShared(body)
			stream.Push([][]byte{body})
			stream.End(nil)
		}
		held := 0
		for seg := s.queue.head; seg != nil; seg = seg.next {
			held += int(unsafe.Sizeof(*seg)) + cap(seg.data) + size*len(seg.bodies)
		}
		if held > s.queue.bytes+boxstream.MaxBody || size == 1 && held > 16<<10 {
			t.Errorf("bodies of %d: %d bytes held, %d charged", size, held, s.queue.bytes)
		}
	}
}

func TestPushToIdleQueueTakesNoChunk(t *testing.T) {
	s := frozenSession()
	(&Stream{session: s}).Push([][]byte{cleanEnd})
	if s.queue.endsInChunk() {
		t.Error("it took a chunk")
	}
}

func TestForwardedCallsAreNotThePeersBacklog(t *testing.T) {
	s := frozenSession()
	for range 1000 {
		stream, _ := s.Forward("a", discard{})
		stream.End(nil)
	}
	if s.Behind() {
		t.Error("the peer is behind")
	}
}
