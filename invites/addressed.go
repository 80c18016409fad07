package invites

import (
	"errors"
	"slices"

	"roomd/internal/ssb"
	"roomd/registry"
)

// Accept claims the invites that are addressed to id, whose key has just been proved
// by a handshake. Without one it costs a look at an index.
func (s *Service) Accept(id ssb.ID) error {
	var due bool
	err := s.registry.View(func(tx *registry.Tx) error {
		due = len(acceptable(tx, id)) > 0
		return nil
	})
	if err != nil || !due {
		return err
	}
	return s.registry.Update(func(tx *registry.Tx) error {
		// All of them, or one that was left would bring them back after leaving.
		for _, invite := range acceptable(tx, id) {
			if err := claim(tx, invite, id); err != nil {
				return err
			}
		}
		return nil
	})
}

func acceptable(tx *registry.Tx, id ssb.ID) []registry.Invite {
	return slices.DeleteFunc(tx.InvitesFor(id), func(invite registry.Invite) bool { return claimable(tx, invite, id) != nil })
}

// acceptIfOnline follows a commit that addressed an invite to id. A handshake that
// this look misses begins after that commit, and so finds the invite by itself.
func (s *Service) acceptIfOnline(id ssb.ID) {
	if s.online(id) {
		_ = s.Accept(id) // if this fails, the invite waits for their next handshake
	}
}

// Rejoin brings back id, who has proved their key, if they left by choice. They
// come back as a plain member. For a member it does nothing.
func (s *Service) Rejoin(id ssb.ID) error {
	check := func(tx *registry.Tx) error {
		if tx.Standing(id).Member() {
			return ErrAlreadyIn
		}
		return tx.MayRejoin(id)
	}
	err := s.registry.View(check) // strangers never queue for a write
	if err == nil {
		err = s.registry.Update(func(tx *registry.Tx) error {
			if err := check(tx); err != nil {
				return err
			}
			model := newInvite(tx, registry.As(id), Options{For: id, Uses: 1, Role: registry.RoleMember, Lifetime: day})
			model.Rejoin = true
			return claim(tx, store(tx, model, 1)[0].Invite, id)
		})
	}
	if errors.Is(err, ErrAlreadyIn) {
		return nil
	}
	return err
}
