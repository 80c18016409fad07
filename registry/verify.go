package registry

import "fmt"

// Verify reads every page and record of the store.
func (r *Registry) Verify() error {
	// bbolt's check must not run beside a write.
	r.writing.Lock()
	defer r.writing.Unlock()
	return r.View(verify)
}

func verify(tx *Tx) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w (%v)", ErrDamaged, cause)
		}
	}()
	// Our own walk comes first: bbolt's runs where a memory fault cannot be caught.
	version, _ := formatValue.get(tx)
	for _, b := range schema {
		switch {
		case tx.bolt.Bucket(b.name()) == nil:
		case version < format(): // its records may have another shape
			bucket(b.name()).verify(tx)
		default:
			b.verify(tx)
		}
	}
	for problem := range tx.bolt.Check() {
		tx.fail(fmt.Errorf("%w (%w)", ErrDamaged, problem))
	}
	return nil
}
