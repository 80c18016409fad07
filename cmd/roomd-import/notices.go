package main

import (
	"fmt"
	"slices"
	"strings"

	"roomd/internal/text"
	"roomd/registry"
)

var noticeKinds = map[string]registry.NoticeKind{
	"NoticeDescription":   registry.NoticeDescription,
	"NoticeNews":          registry.NoticeNews,
	"NoticeCodeOfConduct": registry.NoticeCodeOfConduct,
	"NoticePrivacyPolicy": registry.NoticePrivacyPolicy,
}

// placeholders are the texts that go-ssb-room starts with, on one line.
var placeholders = []string{
	"Basic description of this Room.",
	"Allgemeine beschreibung des Raumes.",
	"Some recent updates...",
	"We expect each other to ... * be considerate * be respectful * be responsible * be dedicated * be empathetic",
	"To be updated",
	"Bitte aktualisieren",
}

func (g goRoom) readNotices() {
	kinds := g.readPins()
	var written, untouched []registry.Notice
	for r := range g.db.rows("notices", "id", "title", "content", "language") {
		n := registry.Notice{Serial: r.number("id"), Kind: kinds[r.number("id")], Language: r["language"], Title: r["title"], Content: r["content"]}
		g.LastNotice = max(g.LastNotice, n.Serial)
		switch {
		case n.Kind == "":
			g.omit(fmt.Sprintf("notice %d %q", n.Serial, text.Excerpt(n.Title)), "It is not pinned as a description, news, code of conduct or privacy policy.")
		case slices.Contains(placeholders, strings.Join(strings.Fields(n.Content), " ")):
			untouched = append(untouched, n)
		default:
			written = append(written, n)
		}
	}
	g.Notices = slices.Concat(written, untouched) // in a clash, the placeholder gives way
	if description := describe(written, g.Settings["language"]); description != "" {
		g.Settings["description"] = description
	}
}

// readPins returns the kind of each pinned notice, by its number.
func (g goRoom) readPins() map[uint64]registry.NoticeKind {
	pins, kinds := map[uint64]registry.NoticeKind{}, map[uint64]registry.NoticeKind{}
	for r := range g.db.rows("pins", "id", "name") {
		pins[r.number("id")] = noticeKinds[r["name"]]
	}
	for r := range g.db.rows("pin_notices", "notice_id", "pin_id") {
		notice, kind := r.number("notice_id"), pins[r.number("pin_id")]
		if first := kinds[notice]; first == "" {
			kinds[notice] = kind
		} else if kind != "" {
			g.omit(fmt.Sprintf("notice %d as %s", notice, kind), fmt.Sprintf("A notice has one kind, and this one is %s.", first))
		}
	}
	return kinds
}

// describe picks the room's plain description: the notice in the room's language,
// or else the first.
func describe(notices []registry.Notice, language string) (description string) {
	for _, n := range notices {
		if n.Kind != registry.NoticeDescription || strings.TrimSpace(n.Content) == "" {
			continue
		}
		if baseLanguage(n.Language) == baseLanguage(language) {
			return n.Content
		}
		if description == "" {
			description = n.Content
		}
	}
	return description
}

func baseLanguage(tag string) string {
	base, _, _ := strings.Cut(strings.ToLower(tag), "-")
	return base
}
