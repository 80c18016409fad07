package limits

import (
	"net/netip"
	"testing"
	"testing/synctest"
	"time"
)

func TestRateCountsPerAddressAndRecovers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		limits := Default()
		limits.Exempt = []netip.Prefix{netip.MustParsePrefix("198.51.100.0/24")}
		rate := limits.NewRate(10)
		for _, c := range []struct {
			spend, ask string
			spent      bool
		}{
			{"192.0.2.1", "192.0.2.2", false},
			{"192.0.2.3", "::ffff:192.0.2.3", true},
			{"2001:db8::1", "2001:db8::ffff", true},
			{"2001:db8:0:1::1", "2001:db8:0:2::1", false},
			{"198.51.100.7", "198.51.100.7", false},
		} {
			for range 10 {
				if !rate.Allow(netip.MustParseAddr(c.spend)) {
					t.Fatalf("%s was refused within the limit", c.spend)
				}
			}
			if got := rate.Spent(netip.MustParseAddr(c.ask)); got != c.spent {
				t.Errorf("after 10 from %s, Spent(%s) = %v", c.spend, c.ask, got)
			}
		}
		time.Sleep(time.Minute)
		if rate.Spent(netip.MustParseAddr("192.0.2.3")) {
			t.Error("still refused a minute later")
		}
	})
}

func TestRateTableIsBounded(t *testing.T) {
	rate := Default().NewRate(1)
	persistent := netip.MustParseAddr("192.0.2.1")
	rate.Allow(persistent)
	addr := netip.MustParseAddr("10.0.0.0")
	for i := range 2 * rateTableSize {
		addr = addr.Next()
		rate.Allow(addr)
		if i%1000 == 0 && !rate.Spent(persistent) {
			t.Fatal("a flood of other addresses freed one that keeps trying")
		}
	}
	if size := len(rate.buckets.recent) + len(rate.buckets.older); size > rateTableSize {
		t.Errorf("the table holds %d addresses", size)
	}
}

func TestSlots(t *testing.T) {
	slots := Default().NewSlots(2, 1)
	take := func(addr string) (func(), bool) { return slots.Take(netip.MustParseAddr(addr)) }
	release, first := take("192.0.2.1")
	_, overAddress := take("192.0.2.1")
	_, second := take("192.0.2.2")
	_, overAll := take("192.0.2.3")
	release()
	_, freed := take("192.0.2.3")
	if !first || overAddress || !second || overAll || !freed {
		t.Error(first, overAddress, second, overAll, freed)
	}
}
