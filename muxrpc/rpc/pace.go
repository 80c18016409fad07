package rpc

import "time"

// AwaitRoom blocks while the session's queue is full, as [Stream.Relay] does.
// Call it before opening a stream on another peer's behalf.
func (s *Session) AwaitRoom(cancel <-chan struct{}) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.awaitRoom(nil, cancel)
}

// Behind reports whether the peer has yet to take a good deal that was meant
// for it alone, not counting what others relayed to it.
func (s *Session) Behind() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.behind()
}

func (s *Session) behind() bool { return s.queue.bytes-s.queue.relayed >= nearlyEmpty }

// awaitRoom needs s.mu, and drops it while it waits. The stall clock belongs to
// the queue, so a sender with many streams to one frozen peer waits only once.
func (s *Session) awaitRoom(stream *Stream, cancel <-chan struct{}) error {
	for {
		switch {
		case s.closed:
			return ErrClosed
		case stream != nil && stream.ended:
			return ErrEnded
		case !s.full():
			return nil
		}
		wake := s.pause()
		patience := s.limits.StallTime - time.Since(s.queue.fullSince)
		if patience <= 0 {
			return ErrStalled
		}
		timer := time.NewTimer(patience)
		cancelled := s.wait(wake, timer.C, cancel)
		timer.Stop()
		if cancelled {
			return ErrClosed
		}
	}
}

// throttle blocks while the peer is not reading its answers. A queue that
// others have filled does not hold it up. It needs no clock, since
// Limits.Write closes the session of a peer that never reads.
func (s *Session) throttle() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for !s.closed && s.behind() && s.full() {
		s.wait(s.pause(), nil, nil)
	}
}

func (s *Session) wait(wake <-chan struct{}, timeout <-chan time.Time, cancel <-chan struct{}) (cancelled bool) {
	s.mu.Unlock()
	defer s.mu.Lock()
	select {
	case <-wake:
	case <-timeout:
	case <-s.closing:
	case <-cancel:
		return true
	}
	return false
}
