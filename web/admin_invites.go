package web

import (
	"cmp"
	"strconv"

	"github.com/labstack/echo/v4"

	"roomd/internal/api"
	"roomd/internal/fault"
	"roomd/internal/text"
	"roomd/invites"
	"roomd/registry"
)

// maxCards bounds the QR codes on one page.
const maxCards = 200

func (s *Server) invitesPage(c echo.Context) (err error) {
	const claimersShown = 5
	var page struct {
		registry.List[invites.Invite]
		Allowance int
		Limited   bool
		MaxCards  int
	}
	page.MaxCards = maxCards
	query := registry.InviteQuery{Open: c.QueryParam("open") == "true"}
	if page.List, err = s.invites.List(actorOf(c), query, pageOf(c), claimersShown); err != nil {
		return err
	}
	if page.Allowance, page.Limited, err = s.invites.Allowance(actorOf(c)); err != nil {
		return err
	}
	return s.show(c, "admin-invites", page)
}

// createInvitesForm answers with the links, which can be shown only this once.
func (s *Server) createInvitesForm(c echo.Context) error {
	form := formOf(c)
	number := func(name string) *int {
		n, _ := strconv.Atoi(cmp.Or(text.Squeeze(form.Get(name)), "1")) // zero is refused with the range
		return &n
	}
	request := api.NewInvites{Count: number("count"), Uses: number("uses"), Expires: form.Get("expires"), Role: form.Get("role"), Note: form.Get("note")}
	if addressee := text.Squeeze(form.Get("for")); addressee != "" {
		request.For = &addressee
	}
	if *request.Count > maxCards {
		return fault.New(fault.Invalid, "bad_invite", "The count of invites must be from 1 to %d.", maxCards)
	}
	made, err := s.createInvites(actorOf(c), request)
	if err != nil {
		return err
	}
	return s.show(c, "admin-invites-made", made)
}

func (s *Server) revokeInviteForm(c echo.Context) error {
	return s.invites.Revoke(actorOf(c), formOf(c).Get("invite"))
}
