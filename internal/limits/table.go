package limits

// Table is a map of bounded size that forgets what has gone unused for longest.
// It is not safe for concurrent use.
type Table[K comparable, V any] struct {
	half          int
	recent, older map[K]V // when recent is full, it replaces older
}

// NewTable returns a Table that holds between size/2 and size entries.
func NewTable[K comparable, V any](size int) *Table[K, V] {
	return &Table[K, V]{half: size / 2, recent: map[K]V{}}
}

// Get counts as a use.
func (t *Table[K, V]) Get(key K) (value V, found bool) {
	if value, found = t.recent[key]; found {
		return value, true
	}
	if value, found = t.older[key]; found {
		t.Put(key, value)
	}
	return value, found
}

// Put adds or replaces an entry.
func (t *Table[K, V]) Put(key K, value V) {
	t.Delete(key)
	if len(t.recent) >= t.half {
		t.older, t.recent = t.recent, map[K]V{}
	}
	t.recent[key] = value
}

// Delete forgets an entry.
func (t *Table[K, V]) Delete(key K) {
	delete(t.recent, key)
	delete(t.older, key)
}
