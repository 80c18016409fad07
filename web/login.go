package web

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"roomd/internal/fault"
	"roomd/internal/limits"
	"roomd/internal/secret"
	"roomd/internal/signin"
	"roomd/internal/ssb"
	"roomd/registry"
)

// appPatience is how long an app gets to confirm a sign-in that it started.
const appPatience = 10 * time.Second

var (
	// One answer whether the app is offline or wrong, or strangers could ask who is there.
	errUnconfirmed = fault.New(fault.Forbidden, "signin_unconfirmed", "Your app did not confirm the sign-in. It may be offline, or the link too old. Connect the app to this room, and sign in from it again.")
	errBadNonce    = fault.New(fault.Invalid, "signin_bad_nonce", "The sign-in link from your app is incomplete. Sign in from the app again.")
)

func (s *Server) routeLogin(e *echo.Echo) {
	login := place{"/login", s.loginPage}
	e.GET("/login", s.login, s.beforeSession)
	e.GET("/login/events", s.loginEvents)
	e.POST("/login/password", login.handle(s.loginWithPassword), s.beforeSession)
	e.Match(reads, "/login/link", s.loginLinkPage, s.beforeSession)
	e.POST("/login/link", s.loginWithLink, s.beforeSession)
	e.POST("/logout", s.logout, s.withSession)
}

// attempt runs prove under the limit on failed sign-ins.
func (s *Server) attempt(c echo.Context, prove func() error) error {
	addr := clientAddress(c)
	if s.failedSignIns.Spent(addr) {
		return limits.ErrTooMany
	}
	err := prove()
	if err != nil {
		s.failedSignIns.Allow(addr)
	}
	return err
}

// signIn gives the browser the session that start returns, in place of any it has.
func (s *Server) signIn(c echo.Context, start func() (session string, err error)) error {
	var session string
	if err := s.attempt(c, func() (err error) { session, err = start(); return err }); err != nil {
		return err
	}
	if earlier := s.readSecret(c, sessionCookie); earlier != "" {
		_ = s.Registry.EndSession(earlier) // at worst it expires
	}
	s.setCookie(c, s.secretCookie(sessionCookie), session, registry.SessionLifetime)
	return c.Redirect(http.StatusSeeOther, "/admin")
}

func (s *Server) login(c echo.Context) error {
	if c.QueryParams().Has("ssb-http-auth") {
		return s.loginFromApp(c)
	}
	// Any visit finishes a sign-in that the app has confirmed, since a phone may have
	// thrown the waiting tab away.
	id, err := s.Listener.SignIns().Collect(s.ticket(c))
	if err == nil {
		err = s.signIn(c, func() (string, error) { return s.Registry.StartSession(id) })
	}
	unanswered := errors.Is(err, signin.ErrWaiting) || errors.Is(err, signin.ErrExpired)
	switch {
	case err == nil:
		return nil
	case unanswered && s.recognize(c) == nil:
		return c.Redirect(http.StatusSeeOther, "/admin")
	case unanswered && !c.QueryParams().Has("continue"):
		return s.loginPage(c)
	}
	return place{page: s.loginPage}.refused(c, err)
}

func (s *Server) ticket(c echo.Context) signin.Ticket {
	return signin.Ticket(s.readSecret(c, ticketCookie))
}

// loginPage keeps a sign-in that is under way, so that a reload does not void the
// code that a phone is scanning.
func (s *Server) loginPage(c echo.Context) error {
	board, ticket := s.Listener.SignIns(), s.ticket(c)
	if board.Waiting(ticket) == nil {
		if !s.begunSignIns.Allow(clientAddress(c)) {
			return limits.ErrTooMany
		}
		ticket = board.Begin()
		s.setCookie(c, s.secretCookie(ticketCookie), string(ticket), 2*signin.Lifetime)
	}
	room := s.room()
	uri := ssb.NewURI("start-http-auth", "sid", room.ID.String(), "sc", ticket.Nonce(), "multiserverAddress", room.Address)
	return s.show(c, "login", newAppLink(c, uri, room.URL+"/install"))
}

// loginEvents tells the sign-in page when there is no more to wait for.
func (s *Server) loginEvents(c echo.Context) error {
	board, ticket := s.Listener.SignIns(), s.ticket(c)
	return s.stream(c, board.Waiting(ticket), func() (event, error) {
		if board.Waiting(ticket) != nil {
			return event{State: "waiting"}, nil
		}
		return event{State: "over", last: true}, nil
	})
}

func (s *Server) loginFromApp(c echo.Context) error {
	// Some apps leave base64's plus unescaped.
	param := func(name string) string { return strings.ReplaceAll(c.QueryParam(name), " ", "+") }
	id, badID := ssb.ParseID(param("cid"))
	if badID == nil && s.recognize(c) == nil && actorOf(c).ID == id {
		return c.Redirect(http.StatusSeeOther, "/admin") // browsers sometimes fetch the URL twice
	}
	release, ok := s.streams.Take(clientAddress(c))
	if !ok {
		return limits.ErrTooMany
	}
	defer release()

	return s.signIn(c, func() (string, error) {
		if badID != nil {
			return "", badID
		}
		if !signin.ValidNonce(param("cc")) {
			return "", errBadNonce
		}
		ctx, cancel := context.WithTimeout(c.Request().Context(), appPatience)
		defer cancel()
		if !s.Listener.Confirms(ctx, id, param("cc")) {
			return "", errUnconfirmed
		}
		return s.Registry.StartSession(id)
	})
}

// inPasswordTurn works on one password at a time. That keeps bcrypt to one core,
// and guesses that race within the limit.
func (s *Server) inPasswordTurn(work func() error) error {
	select {
	case s.passwordTurn <- struct{}{}:
		defer func() { <-s.passwordTurn }()
		return work()
	case <-time.After(appPatience):
		return limits.ErrTooMany
	}
}

func (s *Server) loginWithPassword(c echo.Context) error {
	form := formOf(c)
	return s.inPasswordTurn(func() error {
		return s.signIn(c, func() (string, error) { return s.Registry.SignInWithPassword(form.Get("id"), form.Get("password")) })
	})
}

func (s *Server) signInLink(code string) string {
	return s.Registry.Site().URL + "/login/link?code=" + code
}

// loginLinkPage only shows a button, so that a link preview spends nothing.
func (s *Server) loginLinkPage(c echo.Context) error {
	var page struct {
		Code  string
		Owner registry.Actor
	}
	page.Code = secret.Tidy(c.QueryParam("code"))
	if err := s.attempt(c, func() (err error) { page.Owner, err = s.Registry.LookAtSignInLink(page.Code); return err }); err != nil {
		return err
	}
	return s.show(c, "login-link", page)
}

func (s *Server) loginWithLink(c echo.Context) error {
	return s.signIn(c, func() (string, error) { return s.Registry.UseSignInLink(formOf(c).Get("code")) })
}

func (s *Server) logout(c echo.Context) error {
	if err := s.Registry.EndSession(s.readSecret(c, sessionCookie)); err != nil {
		return err
	}
	return s.signedOut(c)
}

func (s *Server) signedOut(c echo.Context) error {
	s.setCookie(c, s.secretCookie(sessionCookie), "", 0)
	return s.show(c, "signed-out", nil)
}
