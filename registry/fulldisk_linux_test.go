package registry

import (
	"errors"
	"syscall"
	"testing"

	"roomd/internal/ssb"
)

func TestAFullDiskIsExplainedAndPasses(t *testing.T) {
	r := newRoom(t)
	known, refused := add(t, r, RoleMember), ssb.NewKeyPair().ID
	var usual syscall.Rlimit
	ok(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
	ok(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1, Max: usual.Max}))
	write, health := r.AddMember(Operator, refused, RoleMember), r.Health()
	ok(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual))

	if !errors.Is(write, errDiskFull) || !errors.Is(health, errDiskFull) {
		t.Errorf("a write: %v; health: %v", write, health)
	}
	if !must(r.Standing(known)).Member() || must(r.Standing(refused)).Member() {
		t.Error("the store is not as it was")
	}
	ok(t, errors.Join(r.Health(), r.AddMember(Operator, refused, RoleMember), r.Verify()))
}
