package web

import (
	"cmp"
	"slices"

	"github.com/labstack/echo/v4"

	"roomd/internal/ssb"
	"roomd/registry"
)

func (s *Server) blocksPage(c echo.Context) error {
	list, err := s.Registry.Blocks(actorOf(c), pageOf(c))
	if err != nil {
		return err
	}
	return s.show(c, "admin-blocks", list)
}

func (s *Server) blockForm(c echo.Context) error {
	err := withID(c, func(actor registry.Actor, id ssb.ID) error {
		return s.Registry.Block(actor, id, formOf(c).Get("reason"))
	})
	if err != nil {
		return err
	}
	return goTo(c, "/admin/blocks")
}

func (s *Server) unblockForm(c echo.Context) error { return withID(c, s.Registry.Unblock) }

func (s *Server) aliasesPage(c echo.Context) error {
	list, err := s.Registry.Aliases(actorOf(c), c.QueryParam("q"), pageOf(c))
	if err != nil {
		return err
	}
	return s.show(c, "admin-aliases", list)
}

func (s *Server) revokeAliasForm(c echo.Context) error {
	return s.Registry.RevokeAlias(actorOf(c), formOf(c).Get("name"))
}

func (s *Server) noticesPage(c echo.Context) (err error) {
	var page struct {
		All     []registry.Notice
		Kinds   []registry.NoticeKind
		Editing registry.Notice
	}
	if err := s.Registry.Permit(actorOf(c), registry.Moderate); err != nil {
		return err
	}
	if page.All, err = s.Registry.Notices(""); err != nil {
		return err
	}
	page.Kinds, page.Editing.Language = registry.NoticeKinds(), s.Registry.Settings().Language
	for _, n := range page.All {
		if registry.Label(n.Serial) == "#"+cmp.Or(formOf(c).Get("edit"), c.QueryParam("edit")) {
			page.Editing = n
		}
	}
	return s.show(c, "admin-notices", page)
}

func postedNotice(c echo.Context) registry.Notice {
	form := formOf(c)
	return registry.Notice{Kind: registry.NoticeKind(form.Get("kind")), Language: form.Get("language"), Title: form.Get("title"), Content: form.Get("content")}
}

// aboutReplacedNotice asks when the form would overwrite another notice than the
// one that it was opened for.
func (s *Server) aboutReplacedNotice(c echo.Context) (string, error) {
	posted := postedNotice(c)
	language, err := registry.ParseLanguage(posted.Language)
	if err != nil {
		return "", err
	}
	existing, err := s.Registry.Notices(posted.Kind)
	if slices.ContainsFunc(existing, func(n registry.Notice) bool {
		return n.Language == language && registry.Label(n.Serial) != "#"+formOf(c).Get("edit")
	}) {
		return language, err
	}
	return "", err
}

func (s *Server) putNoticeForm(c echo.Context) error {
	return s.Registry.PutNotice(actorOf(c), postedNotice(c))
}

func (s *Server) removeNoticeForm(c echo.Context) error {
	posted := postedNotice(c)
	return s.Registry.DeleteNotice(actorOf(c), posted.Kind, posted.Language)
}
