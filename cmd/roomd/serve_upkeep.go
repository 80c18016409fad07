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
func startUpkeep(reg *registry.Registry, counts *stats.Stats, o serveOptions, secure https) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var chores sync.WaitGroup
	start := func(interval time.Duration, chore func()) { chores.Go(func() { every(ctx, interval, chore) }) }

	start(time.Minute, func() { counts.Sample(time.Now()) })
	start(time.Hour, func() {
		if err := reg.Sweep(); err != nil {
			o.log.Warn("expired records could not be deleted", "error", err)
		}
	})
	if plan := o.backups; plan.every > 0 {
		start(min(plan.every/4, 10*time.Minute), func() {
			if err := reg.BackupIfDue(plan.dir, plan.every, plan.keep); err != nil {
				o.log.Error("the scheduled backup failed", "error", err)
			}
		})
	}
	if secure.fetch != nil {
		go every(ctx, 15*time.Minute, secure.fetch) // not waited for: an authority may take minutes
	}
	return func() {
		cancel()
		chores.Wait()
	}
}
