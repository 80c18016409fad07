package invites

import (
	"regexp"
	"strconv"
	"time"

	"roomd/internal/fault"
	"roomd/internal/text"
)

// Never is the lifetime of an invite that does not expire.
const Never time.Duration = -1

const (
	day         = 24 * time.Hour
	maxLifetime = 100 * 365 * day
)

var (
	amountAndUnit = regexp.MustCompile(`^(\d+(?:\.\d+)?)([a-z]+?)s?$`)
	units         = map[string]time.Duration{
		"sec": time.Second, "second": time.Second,
		"min": time.Minute, "minute": time.Minute,
		"h": time.Hour, "hour": time.Hour,
		"d": day, "day": day,
		"w": 7 * day, "week": 7 * day,
		"month": 30 * day,
		"y":     365 * day, "year": 365 * day,
	}
)

// ParseLifetime reads "7d", "2 weeks", "1h30m" or "never". A blank is zero,
// which [Options] takes for the default.
func ParseLifetime(s string) (time.Duration, error) {
	given := text.Word(s)
	switch given {
	case "":
		return 0, nil
	case "never":
		return Never, nil
	}
	lifetime, _ := time.ParseDuration(given)
	if match := amountAndUnit.FindStringSubmatch(given); lifetime == 0 && match != nil {
		amount, _ := strconv.ParseFloat(match[1], 64)
		if total := amount * float64(units[match[2]]); total <= float64(maxLifetime) {
			lifetime = time.Duration(total)
		}
	}
	if lifetime <= 0 || lifetime > maxLifetime {
		return 0, fault.New(fault.Invalid, "bad_invite", "%q is not a time until expiry. Write it like 12h, 7d or 2w, or write never.", text.Excerpt(s))
	}
	return lifetime, nil
}
