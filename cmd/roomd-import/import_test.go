package main

import (
	"crypto/sha256"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/bcrypt"

	"roomd/internal/ssb"
	"roomd/registry"
)

// A fixture is a go-ssb-room directory, and the command that would import it.
type fixture struct {
	*testing.T
	command
	key ssb.KeyPair
	db  *sql.DB
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{T: t, command: command{OldDir: t.TempDir(), Data: filepath.Join(t.TempDir(), "room")}, key: ssb.NewKeyPair()}
	f.write("secret", string(f.key.Secret()))
	f.db = must(sql.Open("sqlite", f.path("roomdb")))
	f.db.SetMaxOpenConns(1)
	t.Cleanup(func() { f.db.Close() })
	f.exec("pragma synchronous = off; %s", must(os.ReadFile("testdata/schema.sql")))
	return f
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (f *fixture) check(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

func (f *fixture) path(name string) string { return filepath.Join(f.OldDir, name) }

func (f *fixture) write(name, content string) {
	f.check(os.WriteFile(f.path(name), []byte(content), 0o600))
}

func (f *fixture) exec(format string, args ...any) { must(f.db.Exec(fmt.Sprintf(format, args...))) }

func (f *fixture) member(number, role int) ssb.KeyPair {
	key := ssb.NewKeyPair()
	f.exec("insert into members values (%d, %d, '%s')", number, role, key.ID)
	return key
}

func (f *fixture) alias(name string, number int, signer ssb.KeyPair) {
	signature := signer.Sign(ssb.AliasStatement(f.key.ID, signer.ID, name))
	f.exec("insert into aliases values ('%s', %d, x'%x')", name, number, signature[:])
}

func (f *fixture) invite(code string, maker int, active bool) []byte {
	hash := sha256.Sum256([]byte(code))
	f.exec("insert into invites values (null, '%x', %d, '2022-03-04 05:06:07', %t)", hash, maker, active)
	return hash[:]
}

func (f *fixture) files() map[string]string {
	files := map[string]string{}
	for _, entry := range must(os.ReadDir(f.OldDir)) {
		content, _ := digest(f.path(entry.Name()))
		files[entry.Name()] = content + must(entry.Info()).ModTime().String()
	}
	return files
}

// try runs the command, which must leave the old directory alone.
func (f *fixture) try() (string, error) {
	f.Helper()
	before := f.files()
	var stdout, stderr strings.Builder
	err := f.run(&stdout, &stderr)
	if !maps.Equal(before, f.files()) {
		f.Error("the old directory changed")
	}
	return stdout.String(), err
}

// imports runs the command, and opens the room. Its report must hold the phrases.
func (f *fixture) imports(phrases ...string) *registry.Registry {
	f.Helper()
	report, err := f.try()
	f.check(err)
	for _, phrase := range phrases {
		if !strings.Contains(report, phrase) {
			f.Errorf("no %q in:\n%s", phrase, report)
		}
	}
	if strings.ContainsAny(report, "\x1b\u202e") {
		f.Errorf("control characters in %q", report)
	}
	r := must(registry.Open(f.Data, registry.Options{}))
	f.Cleanup(func() { r.Close() })
	return r
}

func (f *fixture) refuses(phrase string) {
	f.Helper()
	if _, err := f.try(); err == nil || !strings.Contains(err.Error(), phrase) {
		f.Errorf("got %v, want %q", err, phrase)
	}
}

func (f *fixture) createdNothing() {
	f.Helper()
	if _, err := os.Stat(f.Data); err == nil {
		f.Error("the data directory was created")
	}
}

func equal[T comparable](f *fixture, got, want T) {
	f.Helper()
	if got != want {
		f.Errorf("got %v, want %v", got, want)
	}
}

func TestCarriesARoom(t *testing.T) {
	f := newFixture(t)
	admin, moderator := f.member(1, 3), f.member(5, 2)
	f.alias("admin", 1, admin)
	hash := f.invite("code", 5, true)
	f.exec("insert into fallback_passwords values (1, x'%x')", must(bcrypt.GenerateFromPassword([]byte("short"), bcrypt.MinCost)))
	f.exec(`insert into config values (2, 'de', 0);
		insert into notices values (1, 'A', 'Basic description of this Room.', 'en-GB'), (7, 'B', 'Garten', 'de-DE'), (9, 'C', 'Loose', 'en');
		insert into pin_notices values (1, 1), (7, 1)`)
	r := f.imports("notice 9")

	equal(f, r.Key().ID, f.key.ID)
	equal(f, must(r.Standing(admin.ID)), registry.Standing{Role: registry.RoleAdmin, Mode: registry.ModeCommunity})
	equal(f, must(r.Standing(moderator.ID)).Role, registry.RoleModerator)
	equal(f, r.Settings().Language, "de")
	equal(f, r.Settings().Description, "Garten")
	equal(f, r.Settings().AliasSubdomains && must(r.ResolveAlias("admin")).Subdomain, true)
	must(r.SignInWithPassword("admin", "short"))
	f.check(r.View(func(tx *registry.Tx) error {
		invite, _ := tx.InviteByHash(hash)
		equal(f, invite.Maker.ID, moderator.ID)
		equal(f, invite.Created.Year(), 2022)
		equal(f, invite.Left(tx.Now.AddDate(50, 0, 0)), 1)
		return nil
	}))
	f.check(r.PutNotice(registry.Operator, registry.Notice{Kind: registry.NoticeNews, Language: "en", Content: "New"}))
	var serials []uint64
	for _, n := range must(r.Notices("")) {
		serials = append(serials, n.Serial)
	}
	equal(f, fmt.Sprint(serials), "[7 1 10]")
}

func TestReadsEachFormOfTime(t *testing.T) {
	f := newFixture(t)
	for _, written := range []string{"2022-03-04 05:06:07", "2022-03-04 06:06:07.5+01:00", "2022-03-04 05:06:07.5 +0000 UTC", "2022-03-04 06:06:07.5 +0100 CET m=+1.5"} {
		f.exec("insert into denied_keys values ('%s', '%s', '%[2]s')", ssb.NewKeyPair().ID, written)
	}
	for _, b := range must(f.imports("Blocks       4").Blocks(registry.Operator, registry.Page{})).Items {
		if got := b.Created.Format(time.DateTime); got != "2022-03-04 05:06:07" {
			t.Errorf("%q became %s", b.Reason, got)
		}
	}
}

func TestReportsWhatStaysBehind(t *testing.T) {
	f := newFixture(t)
	denied, member := f.member(1, 3), f.member(2, 9)
	f.alias("forged", 2, denied)
	f.alias("Bad\x1b[2J", 2, member)
	f.alias("orphan", 77, member)
	f.alias("kept", 2, member)
	f.invite("by the blocked", 1, true)
	f.invite("paused", 2, true)
	f.invite("by a visitor", -1, true)
	f.invite("used", 2, false)
	f.exec("insert into denied_keys values ('%s', '%s', null)", denied.ID, strings.Repeat("ü", 300))
	f.exec("insert into members values (3, 1, '@\x1b[2J\u202e'), (4, 1, '%s')", f.key.ID)
	f.exec(`insert into config values (3, 'no such tongue', 1);
		insert into fallback_passwords values (2, 'plain');
		insert into notices values (1, 'A', 'Basic description of this Room.', 'en'), (2, 'B', 'Some recent updates...', 'en'), (3, 'C', 'Real', 'EN');
		insert into pin_notices values (1, 1), (2, 2), (3, 2);
		insert into SIWSSB_sessions values (1);
		insert into fallback_reset_tokens values (true), (false)`)
	r := f.imports("the block wins", "no such role", "Its signature", "lower-case", "number 77", "not a usable", "own ID",
		"not a bcrypt", "At most 200", "setting language", "news/en is notice 3", "sessions (1)", "reset links (1)",
		"revoked invites (1)", "an invite by "+denied.ID.String(), "no admin", "restricted mode: 2", "lead nowhere", "Members      1")
	equal(f, must(r.Standing(denied.ID)), registry.Standing{Mode: registry.ModeRestricted, Blocked: true})
	equal(f, r.Settings().Description, "")
}

func TestOlderSchema(t *testing.T) {
	f := newFixture(t)
	f.member(1, 3)
	f.invite("code", 1, true)
	f.exec(`drop table config; drop table notices; drop table pins; drop table pin_notices; drop table aliases;
		drop table SIWSSB_sessions; drop table fallback_reset_tokens; alter table invites drop column created_at`)
	f.imports("Members      1", "Invites      1", "community")
}

func TestWriteAheadLogInAReadOnlyDirectory(t *testing.T) {
	f := newFixture(t)
	f.exec("pragma journal_mode = wal; pragma wal_autocheckpoint = 0")
	f.member(1, 3)
	f.check(os.Chmod(f.OldDir, 0o500))
	t.Cleanup(func() { f.check(os.Chmod(f.OldDir, 0o700)) })
	f.imports("Members      1")
}

func TestHotJournalIsRolledBack(t *testing.T) {
	f := newFixture(t)
	f.member(1, 3)
	// The small cache makes the unfinished transaction spill into the main file.
	f.exec("pragma cache_size = 1; begin; delete from members; insert into notices values (1, '', zeroblob(1000000), '')")
	f.imports("Members      1")
}

func TestNoticesAChangingSource(t *testing.T) {
	f := newFixture(t)
	duplicate := must(snapshot(f.path("roomdb"), t.TempDir()))
	f.member(1, 3)
	equal(f, errors.Is(compareDatabases(f.path("roomdb"), duplicate), errChanging), true)
}

func TestRefusesABadSource(t *testing.T) {
	for name, c := range map[string]struct {
		spoil func(*fixture)
		want  string
	}{
		"not SQLite":   {func(f *fixture) { f.write("roomdb", strings.Repeat("text", 500)) }, "is damaged"},
		"empty":        {func(f *fixture) { f.write("roomdb", "") }, "no table of members"},
		"cut short":    {func(f *fixture) { f.check(os.Truncate(f.path("roomdb"), 9000)) }, "is damaged"},
		"foreign":      {func(f *fixture) { f.exec("alter table members drop column pub_key") }, "no column pub_key"},
		"bad key":      {func(f *fixture) { f.write("secret", "{}") }, "no usable key"},
		"no key":       {func(f *fixture) { f.check(os.Remove(f.path("secret"))) }, `no "secret"`},
		"only its log": {func(f *fixture) { f.check(os.Rename(f.path("roomdb"), f.path("roomdb-wal"))) }, "put go-ssb-room's database back"},
		"dangling link": {func(f *fixture) {
			f.check(errors.Join(os.Remove(f.path("roomdb")), os.Symlink("gone", f.path("roomdb"))))
		}, "cannot read"},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			f.write("roomcfg", "{}") // left from an earlier move: no reason to open the room
			c.spoil(f)
			f.refuses(c.want)
			f.createdNothing()
		})
	}
}

func TestDestination(t *testing.T) {
	f := newFixture(t)
	f.DryRun = true
	equal(f, strings.Contains(must(f.try()), f.key.ID.String()), true)
	f.createdNothing()

	f.DryRun = false
	f.imports()
	link := filepath.Join(t.TempDir(), "link")
	f.check(os.Symlink(f.OldDir, link))
	f.refuses("already holds a room")
	for _, f.Data = range []string{f.OldDir, link, filepath.Join(link, "new", "room")} {
		f.refuses("cannot go into the old directory")
	}
}

func TestRooms1(t *testing.T) {
	f := newFixture(t)
	f.check(os.Remove(f.path("roomdb")))
	secret := string(f.key.Secret())
	secret = secret[strings.Index(secret, "{"):]
	f.write("secret", secret)
	f.refuses("does not look like a Rooms 1")

	f.write("secret", "# your SECRET name\n"+secret)
	f.write("roomcfg", `{"name": "Garden\u001b[2J", "description": "Plants"}`)
	r := f.imports("Rooms 1", "Garden", "Plants")
	equal(f, r.Key().ID, f.key.ID)
	equal(f, r.Settings().Mode, registry.ModeOpen)
}

func TestCrowd(t *testing.T) {
	f := newFixture(t)
	const crowd = 10_000 // more than one batch
	f.exec("begin")
	for i := range crowd {
		f.member(i+1, 1)
	}
	f.exec("commit")
	equal(f, must(f.imports().Summary(registry.Operator)).Members, crowd)
}

func TestServerLinksNoSQLite(t *testing.T) {
	packages := string(must(exec.Command("go", "list", "-deps", "roomd/cmd/roomd").Output()))
	if !strings.Contains(packages, "roomd/registry") || strings.Contains(packages, "sqlite") {
		t.Errorf("roomd is made of:\n%s", packages)
	}
}
