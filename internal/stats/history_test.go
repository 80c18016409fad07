package stats

import (
	"testing"
	"time"
)

func TestHistory(t *testing.T) {
	var s Stats
	start := time.Unix(0, 0)
	s.Attendants.Store(3)
	s.RelayedBytes.Store(100)
	s.Sample(start)
	s.Attendants.Store(1)
	s.RelayedBytes.Store(150)
	s.Sample(start.Add(time.Minute))
	day := s.Sample(start.Add(2 * periodLength))
	if got := [3]Period(day[periods-3:]); got != [3]Period{{3, 150}, {}, {1, 0}} {
		t.Error(got)
	}
	if day := s.Sample(start.Add(48 * time.Hour)); [periods - 1]Period(day) != [periods - 1]Period{} {
		t.Error("a period outlived the day")
	}
}
