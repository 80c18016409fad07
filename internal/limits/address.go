package limits

import (
	"net/netip"
	"slices"
	"sync"
	"time"

	"roomd/internal/fault"

	"golang.org/x/time/rate"
)

// AddressKey returns what per-address limits count addr under: the IPv4 address
// or the IPv6 /64. An exempt address is not limited.
func (l Limits) AddressKey(addr netip.Addr) (key netip.Addr, limited bool) {
	addr = addr.Unmap().WithZone("")
	if slices.ContainsFunc(l.Exempt, func(p netip.Prefix) bool { return p.Contains(addr) }) {
		return addr, false
	}
	if addr.Is6() {
		return netip.PrefixFrom(addr, 64).Masked().Addr(), true
	}
	return addr, true
}

// ErrTooMany refuses an address that is past a limit.
var ErrTooMany = fault.New(fault.TooMany, "rate_limited", "There have been too many tries from your network. Wait a minute, then try again.")

// rateTableSize bounds the addresses that a Rate remembers.
const rateTableSize = 32768

// Rate allows each address so many events a minute, in bounded memory.
type Rate struct {
	limits    Limits
	perMinute int

	mu      sync.Mutex
	buckets *Table[netip.Addr, *rate.Limiter]
}

// NewRate returns a Rate that honours l's exemptions.
func (l Limits) NewRate(perMinute int) *Rate {
	return &Rate{limits: l, perMinute: perMinute, buckets: NewTable[netip.Addr, *rate.Limiter](rateTableSize)}
}

// Allow counts an event if addr has any left, and reports whether it had.
func (r *Rate) Allow(addr netip.Addr) bool {
	bucket := r.bucket(addr, true)
	return bucket == nil || bucket.Allow()
}

// Charge counts an event that cannot be refused. The debt that it runs up is at
// most five seconds' worth, so one great burst is soon forgiven.
func (r *Rate) Charge(addr netip.Addr) {
	if bucket := r.bucket(addr, true); bucket != nil && bucket.Tokens() > -float64(r.perMinute)/12 {
		bucket.Reserve()
	}
}

// Spent reports whether addr has no events left, and counts nothing.
func (r *Rate) Spent(addr netip.Addr) bool {
	bucket := r.bucket(addr, false)
	return bucket != nil && bucket.Tokens() < 1
}

func (r *Rate) bucket(addr netip.Addr, create bool) *rate.Limiter {
	key, limited := r.limits.AddressKey(addr)
	if !limited {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	bucket, found := r.buckets.Get(key)
	if !found && create {
		bucket = rate.NewLimiter(rate.Every(time.Minute/time.Duration(r.perMinute)), r.perMinute)
		r.buckets.Put(key, bucket)
	}
	return bucket
}

// Slots bounds how many of something are held at once, in all and per address.
type Slots struct {
	limits          Limits
	all, perAddress int

	mu    sync.Mutex
	total int
	held  map[netip.Addr]int
}

// NewSlots returns Slots that honour l's exemptions.
func (l Limits) NewSlots(all, perAddress int) *Slots {
	return &Slots{limits: l, all: all, perAddress: perAddress, held: map[netip.Addr]int{}}
}

// Take claims a slot for addr if one is free. Call release once when done.
func (s *Slots) Take(addr netip.Addr) (release func(), ok bool) {
	key, limited := s.limits.AddressKey(addr)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.total >= s.all || limited && s.held[key] >= s.perAddress {
		return nil, false
	}
	s.total++
	s.held[key]++
	return func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.total--
		if s.held[key]--; s.held[key] == 0 {
			delete(s.held, key)
		}
	}, true
}
