package stats

import (
	"slices"
	"sync"
	"time"
)

// The history covers a day, in memory only.
const (
	periodLength = 15 * time.Minute
	periods      = 96
)

// Period is a quarter of an hour of the room's life.
type Period struct {
	Attendants   int64 // the most that a sample saw
	RelayedBytes int64
}

type history struct {
	mu      sync.Mutex
	day     [periods]Period // oldest first
	current time.Time       // when the last of them began
	relayed int64           // the counter at the last sample
}

// Sample adds the present to the last day, and returns that day, oldest first.
// Call it about once a minute.
func (s *Stats) Sample(now time.Time) []Period {
	h := &s.history
	h.mu.Lock()
	defer h.mu.Unlock()
	if start := now.Truncate(periodLength); start.After(h.current) {
		kept := copy(h.day[:], h.day[min(start.Sub(h.current)/periodLength, periods):])
		clear(h.day[kept:])
		h.current = start
	}
	last, relayed := &h.day[periods-1], s.RelayedBytes.Load()
	last.Attendants = max(last.Attendants, s.Attendants.Load())
	last.RelayedBytes += relayed - h.relayed
	h.relayed = relayed
	return slices.Clone(h.day[:])
}
