package registry

import (
	"bytes"
	"slices"
	"time"
)

const (
	// maxAuditEntries holds whatever the setting says, since strangers can add to
	// an open room's log.
	maxAuditEntries = 250_000

	sweepBatch = 5000 // changes in one transaction, which holds up every other
)

// A chore is one change of a sweep.
type chore func(*Tx)

// Sweep deletes what has run out. Nothing depends on it for being correct: it only
// keeps the store small and private. Call it about once an hour.
func (r *Registry) Sweep() error {
	var chores []chore
	err := r.View(func(tx *Tx) error {
		chores = slices.Concat(tx.oldAuditEntries(), tx.expiredCredentials(), tx.expiredInvites(), tx.strangersInvites())
		return nil
	})
	for batch := range slices.Chunk(chores, sweepBatch) {
		if err != nil {
			break
		}
		err = r.Update(func(tx *Tx) error {
			for _, do := range batch {
				do(tx)
			}
			return nil
		})
	}
	return err
}

// auditCutoff is the time before which audit entries are past their retention.
func (tx *Tx) auditCutoff() time.Time { return tx.Now.AddDate(0, 0, -tx.Settings.AuditDays) }

func (tx *Tx) oldAuditEntries() (chores []chore) {
	newest := audit.in(tx).Sequence()
	for key, entry := range audit.records(tx, span{}) {
		if entry.Time.After(tx.auditCutoff()) && newest-serialAtEnd(key) < maxAuditEntries {
			break
		}
		key := bytes.Clone(key)
		chores = append(chores, func(tx *Tx) { audit.delete(tx, key) })
	}
	return chores
}

func (tx *Tx) expiredCredentials() (chores []chore) {
	for _, c := range credentials.records(tx, span{}) {
		if c.expired(tx.Now) {
			chores = append(chores, func(tx *Tx) { tx.dropCredential(c) })
		}
	}
	return chores
}

// expiredInvites takes them off the indexes of open invites.
func (tx *Tx) expiredInvites() (chores []chore) {
	for key := range openInvites.scan(tx, span{}) {
		if invite, _ := invites.get(tx, key); invite.Left(tx.Now) == 0 {
			chores = append(chores, inviteChore(invite.Serial, func(tx *Tx, invite Invite) {
				invite.Swept = invite.Left(tx.Now) == 0
				tx.PutInvite(invite)
			}))
		}
	}
	return chores
}

// strangersInvites forgets the knocks and open invites that came to nothing, once
// their pages have said so for a week.
func (tx *Tx) strangersInvites() (chores []chore) {
	for key := range invitesByMaker.scan(tx, span{prefix: tx.makerPrefix(Visitor)}) {
		invite, _ := tx.Invite(serialAtEnd(key))
		if invite.Used == 0 && invite.Expires.AddDate(0, 0, 7).Before(tx.Now) {
			chores = append(chores, inviteChore(invite.Serial, (*Tx).deleteInvite))
		}
	}
	return chores
}

// inviteChore reads the invite anew, since it may have changed after the sweep's look.
func inviteChore(serial uint64, do func(*Tx, Invite)) chore {
	return func(tx *Tx) {
		if invite, found := tx.Invite(serial); found {
			do(tx, invite)
		}
	}
}
