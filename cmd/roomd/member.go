package main

import (
	"net/http"
	"net/url"

	"roomd/internal/api"
)

type memberCommand struct {
	List   memberList   `cmd:"" help:"List members, newest first."`
	Add    memberAdd    `cmd:"" help:"Add a member without an invite."`
	Remove memberRemove `cmd:"" help:"Remove a member, and cut their connections."`
	Role   memberRole   `cmd:"" help:"Change a member's role."`
}

// idArgument is the argument of every command that is about one person.
type idArgument struct {
	ID string `arg:"" help:"An SSB ID: @, 44 characters, .ed25519."`
}

type memberList struct {
	listFormat
	Search string `help:"Only those with an ID, an alias or a word in their note that starts like this." placeholder:"TEXT"`
}

func (c memberList) Run(r *room) error {
	return listing[api.Member]{
		path:    "/members",
		query:   url.Values{"q": {c.Search}},
		columns: []string{"ID", "ROLE", "ONLINE", "JOINED", "NOTE", "TUNNEL ADDRESS"},
		row: func(m api.Member) []string {
			return []string{m.ID, m.Role, yesNo(m.Online), day(m.Joined), m.Note, m.TunnelAddress}
		},
		empty: "No members found. Invite one with: roomd invite create",
	}.print(r, c.listFormat)
}

type memberAdd struct {
	idArgument
	Role string `help:"member, moderator or admin. An existing member keeps a higher one." default:"member"`
}

func (c memberAdd) Run(r *room) error {
	var m api.Member
	err := r.call(http.MethodPost, "/members", api.NewMember{ID: c.ID, Role: c.Role}, &m)
	return confirm(err, "%s is in, as %s.", m.ID, m.Role)
}

type memberRemove struct{ idArgument }

func (c memberRemove) Run(r *room) error {
	return confirm(r.callOn(http.MethodDelete, "/members/%s", c.ID, nil, nil), "The member is removed.")
}

type memberRole struct {
	idArgument
	Role string `arg:"" help:"member, moderator or admin."`
}

func (c memberRole) Run(r *room) error {
	var m api.Member
	err := r.callOn(http.MethodPatch, "/members/%s", c.ID, api.RoleChange{Role: c.Role}, &m)
	return confirm(err, "%s now has the role %s.", m.ID, m.Role)
}
