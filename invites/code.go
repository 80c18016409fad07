package invites

import (
	"net/url"
	"regexp"

	"roomd/internal/secret"
)

// Code is the secret of an invite. Only its hash is stored.
type Code string

func newCode() Code { return Code(secret.New()) }

var codeInLink = regexp.MustCompile(`(?i)[?&;]invite(?:=|%3D)([^&#]*)`)

// ParseCode finds the code in s, which is a code, a link or an ssb: URI, also
// after a chat app has had it.
func ParseCode(s string) Code {
	if match := codeInLink.FindStringSubmatch(s); match != nil {
		s = match[1]
		if unescaped, err := url.QueryUnescape(s); err == nil {
			s = unescaped
		}
	}
	return Code(secret.Tidy(s))
}

// CodeInQuery returns the code in a URL's query string, if there is one. It reads
// on where net/url gives up, such as at a stray semicolon.
func CodeInQuery(rawQuery string) Code {
	if !codeInLink.MatchString("?" + rawQuery) {
		return ""
	}
	return ParseCode("?" + rawQuery)
}

// Link returns the address of c's page in the room at siteURL.
func (c Code) Link(siteURL string) string {
	return siteURL + "/join?invite=" + url.QueryEscape(string(c))
}

func (c Code) hash() []byte { return secret.Hash(string(c)) }
