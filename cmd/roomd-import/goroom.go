package main

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"

	"roomd/internal/ssb"
	"roomd/internal/text"
	"roomd/registry"
)

const databaseFile = "roomdb"

// go-ssb-room's numbers for them.
var (
	roles = map[uint64]registry.Role{1: registry.RoleMember, 2: registry.RoleModerator, 3: registry.RoleAdmin}
	modes = map[uint64]registry.Mode{1: registry.ModeOpen, 2: registry.ModeCommunity, 3: registry.ModeRestricted}
)

// A goRoom reads go-ssb-room's tables into a source.
type goRoom struct {
	*source
	db      *database
	members map[uint64]ssb.ID // by row number, as the other tables name them
}

func (s *source) readGoRoom(path, scratch string) error {
	duplicate, err := snapshot(path, scratch)
	if err != nil {
		return err
	}
	db, err := openDatabase(duplicate)
	if err != nil {
		return err
	}
	defer db.sql.Close()
	if !db.has("members") && db.err == nil {
		db.err = errors.New("it has no table of members")
	}

	s.Origin = "go-ssb-room"
	g := goRoom{s, db, map[uint64]ssb.ID{}}
	g.readConfig()
	g.readMembers()
	g.readBlocks()
	g.readPasswords()
	g.readAliases()
	g.readNotices()
	g.readInvites()
	g.countSignIns()
	if db.err != nil {
		return fmt.Errorf("%s is damaged, or is not go-ssb-room's database (%w). Nothing was imported: try a backup of it", path, db.err)
	}
	return nil
}

func (g goRoom) readConfig() {
	// go-ssb-room never reads its use_subdomain_for_aliases column. It obeys a flag,
	// which is on by default and leaves no trace.
	g.Settings = map[string]string{"alias-subdomains": "on"}
	g.notes = append(g.notes, "Aliases are subdomains, as is go-ssb-room's default. If you ran it with -aliases-as-subdomains=false: roomd settings set alias-subdomains off")

	for r := range g.db.rows("config", "privacyMode") {
		mode, known := modes[r.number("privacyMode")]
		if !known {
			mode = registry.ModeRestricted
			g.omit(fmt.Sprintf("mode %q", text.Excerpt(r["privacyMode"])), "There is no such mode, so the room is restricted.")
		}
		g.Settings["mode"] = string(mode)
		if language := r["defaultLanguage"]; language != "" {
			g.Settings["language"] = language
		}
	}
}

// key reads the pub_key of a row that describes what.
func (g goRoom) key(r row, what string) (ssb.ID, bool) {
	id, err := ssb.ParseID(r["pub_key"])
	if err != nil {
		g.omit(fmt.Sprintf("%s %.80q", what, r["pub_key"]), "That is not a usable ed25519 ID.")
	}
	return id, err == nil
}

// member returns the member that a column refers to.
func (g goRoom) member(r row, column, what string) (ssb.ID, bool) {
	id, found := g.members[r.number(column)]
	if !found {
		g.omit(what, fmt.Sprintf("It belongs to member number %s, who was removed or has no usable ID.", text.Excerpt(r[column])))
	}
	return id, found
}

func (g goRoom) readMembers() {
	for r := range g.db.rows("members", "id", "role", "pub_key") {
		id, ok := g.key(r, "member")
		if !ok {
			continue
		}
		role, known := roles[r.number("role")]
		if !known {
			role = registry.RoleMember
			g.omit(fmt.Sprintf("role %q of %s", text.Excerpt(r["role"]), id), "There is no such role, so they are a plain member.")
		}
		g.members[r.number("id")] = id
		g.Members = append(g.Members, registry.Member{ID: id, Role: role})
	}
}

func (g goRoom) readBlocks() {
	for r := range g.db.rows("denied_keys", "pub_key") {
		if id, ok := g.key(r, "block of"); ok {
			g.Blocks = append(g.Blocks, registry.Block{ID: id, Reason: r["comment"], Created: r.time("created_at")})
		}
	}
}

func (g goRoom) readPasswords() {
	for r := range g.db.rows("fallback_passwords", "member_id", "password_hash") {
		if owner, ok := g.member(r, "member_id", "a password"); ok {
			g.Passwords = append(g.Passwords, registry.OldPassword{Owner: owner, Hash: []byte(r["password_hash"])})
		}
	}
	slices.Reverse(g.Passwords) // an older schema allowed several each: the newest stays
}

func (g goRoom) readAliases() {
	for r := range g.db.rows("aliases", "name", "member_id", "signature") {
		alias := registry.Alias{Name: r["name"], Subdomain: true}
		copy(alias.Signature[:], r["signature"]) // the registry verifies it
		var ok bool
		if alias.Owner, ok = g.member(r, "member_id", fmt.Sprintf("alias %q", text.Excerpt(alias.Name))); ok {
			g.Aliases = append(g.Aliases, alias)
		}
	}
}

func (g goRoom) readInvites() {
	spent := 0
	for r := range g.db.rows("invites", "hashed_token", "created_by", "active") {
		if !r.flag("active") {
			spent++
			continue
		}
		what := "invite " + text.Excerpt(r["id"])
		hash, err := hex.DecodeString(r["hashed_token"])
		if err != nil || len(hash) != sha256.Size {
			g.omit(what, "Its hash is not SHA-256 in hex.")
		} else if maker, ok := g.inviteMaker(r, what); ok {
			g.Invites = append(g.Invites, registry.Invite{Hash: hash, Role: registry.RoleMember, Uses: 1, Maker: maker, Created: r.time("created_at")})
		}
	}
	g.omitAll(spent, "used or revoked invites", "They admit nobody.")
	if len(g.Invites) > 0 && g.Settings["mode"] == string(registry.ModeOpen) {
		g.notes = append(g.notes, "go-ssb-room files the invites that visitors took under its first admin, so they would still work if you closed the room. See: roomd invite list")
	}
}

func (g goRoom) inviteMaker(r row, what string) (registry.Actor, bool) {
	if r["created_by"] == "-1" { // go-ssb-room's number for a visitor of an open room
		return registry.Visitor, true
	}
	id, ok := g.member(r, "created_by", what)
	return registry.As(id), ok
}

func (g goRoom) countSignIns() {
	var sessions, resets int
	for range g.db.rows("SIWSSB_sessions") {
		sessions++
	}
	for r := range g.db.rows("fallback_reset_tokens") {
		if r.flag("active") {
			resets++
		}
	}
	g.omitAll(sessions, "browser sessions", "Their owners sign in again.")
	g.omitAll(resets, "password reset links", "Make a sign-in link instead: roomd login ID")
}

func (g goRoom) omitAll(count int, what, why string) {
	if count > 0 {
		g.omit(fmt.Sprintf("%s (%d)", what, count), why)
	}
}
