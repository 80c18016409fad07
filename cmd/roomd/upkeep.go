package main

import (
	"context"
	"sync"
	"time"

	"roomd/internal/stats"
	"roomd/registry"
)

// every runs chore now and then at each interval, until ctx ends.
func every(ctx context.Context, interval time.Duration, chore func()) {
	for ticks := time.Tick(interval); ; {
		chore()
		select {
		case <-ticks:
		case <-ctx.Done():
			return
		}
	}
}

// startUpkeep begins the room's regular chores. The function that it returns stops
// them, and blocks until none is running.
func startUpkeep(reg *registry.Registry, counts *stats.Stats, o serveOptions) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var chores sync.WaitGroup
	start := func(interval time.Duration, chore func()) { chores.Go(func() { every(ctx, interval, chore) }) }

	start(time.Minute, func() { counts.Sample(time.Now()) })
	start(time.Hour, func() {
		if err := reg.Sweep(); err != nil {
			o.log.Warn("expired records could not be deleted", "error", err)
		}
	})
	return func() {
		cancel()
		chores.Wait()
	}
}
