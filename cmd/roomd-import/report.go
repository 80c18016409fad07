package main

import (
	"fmt"
	"io"
	"slices"
	"strconv"

	"roomd/internal/text"
	"roomd/registry"
)

// report says what was carried, what was not, and what is left to do.
func report(w io.Writer, old *source, got registry.Imported) {
	var carried, omitted []string
	for _, line := range [][2]string{
		{"Room ID", old.Key.ID.String()},
		{"Name", got.Settings.Name},
		{"Description", text.Excerpt(got.Settings.Description)},
		{"Mode", string(got.Settings.Mode)},
		{"Language", got.Settings.Language},
		{"Members", strconv.Itoa(got.Members)},
		{"Passwords", strconv.Itoa(got.Passwords)},
		{"Blocks", strconv.Itoa(got.Blocks)},
		{"Aliases", strconv.Itoa(got.Aliases)},
		{"Notices", strconv.Itoa(got.Notices)},
		{"Invites", strconv.Itoa(got.Invites)},
	} {
		if label, value := line[0], line[1]; value != "" {
			carried = append(carried, fmt.Sprintf("%-12s %s", label, value))
		}
	}
	for _, o := range slices.Concat(old.omitted, got.Omitted) {
		omitted = append(omitted, o.What+": "+o.Why)
	}
	section(w, "Carried from "+old.Origin, carried)
	section(w, "\nNot carried", omitted)
	section(w, "\nTo know", slices.Concat(warnings(got), old.notes))
}

func warnings(got registry.Imported) (lines []string) {
	if !got.HasAdmin {
		lines = append(lines, "The room has no admin. Appoint one: roomd member add ID --role admin")
	}
	if got.PausedInvites > 0 {
		lines = append(lines, fmt.Sprintf("Invites that are paused, since their makers may not invite in %s mode: %d.", got.Settings.Mode, got.PausedInvites))
	}
	if got.Aliases > 0 && got.Settings.Mode == registry.ModeRestricted {
		lines = append(lines, "The aliases are kept, but lead nowhere while the room is restricted.")
	}
	return lines
}

// section is the one way to the terminal for text from the old room.
func section(w io.Writer, heading string, lines []string) {
	if len(lines) > 0 {
		fmt.Fprintln(w, heading)
	}
	for _, line := range lines {
		fmt.Fprintln(w, " ", text.Printable(line))
	}
}
