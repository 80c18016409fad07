package registry

import "time"

// AuditEntry records one change. It never holds a secret or an IP address.
type AuditEntry struct {
	Time   time.Time `json:"time"`
	Actor  Actor     `json:"actor"`
	Action string    `json:"action"` // noun.verb
	Target string    `json:"target,omitempty"`
	Detail string    `json:"detail,omitempty"`
}

// Record adds to the audit log.
func (tx *Tx) Record(actor Actor, action, target, detail string) {
	audit.put(tx, serialKey(audit.nextSerial(tx)), AuditEntry{tx.Now, actor, action, target, detail})
}

// Audit lists the audit log, newest first.
func (r *Registry) Audit(actor Actor, page Page) (List[AuditEntry], error) {
	return view(r, func(tx *Tx) (List[AuditEntry], error) {
		if err := tx.Authorize(actor, Moderate); err != nil {
			return List[AuditEntry]{}, err
		}
		return audit.page(tx, span{backward: true}, page)
	})
}
