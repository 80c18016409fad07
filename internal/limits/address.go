package limits

import (
	"net/netip"
	"slices"
	"sync"
	"time"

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

// rateTableSize bounds the addresses in each of a Rate's two generations.
const rateTableSize = 16384

// Rate allows each address so many events a minute, in bounded memory.
type Rate struct {
	limits    Limits
	perMinute int

	// When recent is full it replaces older, so the addresses that are
	// forgotten are those that have been quiet for longest.
	mu            sync.Mutex
	recent, older map[netip.Addr]*rate.Limiter
}

// NewRate returns a Rate that honours l's exemptions.
func (l Limits) NewRate(perMinute int) *Rate {
	return &Rate{limits: l, perMinute: perMinute, recent: map[netip.Addr]*rate.Limiter{}}
}

// Allow counts an event if addr has any left, and reports whether it had.
func (r *Rate) Allow(addr netip.Addr) bool {
	bucket := r.bucket(addr, true)
	return bucket == nil || bucket.Allow()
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
	if bucket := r.recent[key]; bucket != nil {
		return bucket
	}
	bucket := r.older[key]
	if bucket == nil {
		if !create {
			return nil
		}
		bucket = rate.NewLimiter(rate.Every(time.Minute/time.Duration(r.perMinute)), r.perMinute)
	}
	if len(r.recent) >= rateTableSize {
		r.older, r.recent = r.recent, map[netip.Addr]*rate.Limiter{}
	}
	r.recent[key] = bucket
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
