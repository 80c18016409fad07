// Package fault describes a refusal: what kind it is, a short reason for logs
// and counters, and a sentence for a person.
//
// The sentence's English format is also its translation key, so write it as a
// literal in the call to [New].
package fault

import (
	"errors"
	"fmt"
)

// Kind sorts refusals by what the caller can do about them.
type Kind int

// The kinds of refusal. The web package maps each to an HTTP status.
const (
	Invalid Kind = iota + 1
	Unauthenticated
	Forbidden
	NotFound
	Conflict
	Gone
	TooLarge
	Unsupported
	TooMany
	Unavailable
)

// Error is a refusal that is safe to show to whoever was refused.
type Error struct {
	Kind   Kind
	Reason string // from a fixed set: it labels a metric
	Format string
	Args   []any
}

// New returns a refusal whose sentence is format filled in with args.
func New(kind Kind, reason, format string, args ...any) *Error {
	return &Error{Kind: kind, Reason: reason, Format: format, Args: args}
}

func (e *Error) Error() string { return fmt.Sprintf(e.Format, e.Args...) }

// Is matches refusals by reason, whatever their wording.
func (e *Error) Is(target error) bool {
	other, ok := target.(*Error)
	return ok && other.Reason == e.Reason
}

// From returns the refusal in err's chain, or nil for any other error.
func From(err error) *Error {
	refusal, _ := errors.AsType[*Error](err)
	return refusal
}

// In names the field or line that the refusal err is about.
func In(place string, err error) error {
	refusal := From(err)
	if refusal == nil {
		return err
	}
	return &Error{Kind: refusal.Kind, Reason: refusal.Reason, Format: "%s: %s", Args: []any{place, refusal}}
}
