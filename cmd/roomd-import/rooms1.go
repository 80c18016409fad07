package main

import (
	"encoding/json"
	"errors"
	"io/fs"

	"roomd/registry"
)

const rooms1Config = "roomcfg"

// readRooms1 reads the little that a Rooms 1 server keeps beside its key.
func (s *source) readRooms1(configPath string) error {
	s.Origin = "Rooms 1"
	s.Settings = map[string]string{"mode": string(registry.ModeOpen)}
	s.notes = append(s.notes, "Rooms 1 has no members, so the room is open: anyone can use it, as before.")

	file, err := readText(configPath)
	if errors.Is(err, fs.ErrNotExist) { // its set-up page was never filled in
		return nil
	} else if err != nil {
		return err
	}
	var config struct{ Name, Description string }
	if err := json.Unmarshal([]byte(file), &config); err != nil {
		s.omit("name and description", rooms1Config+" is not the JSON that Rooms 1 writes.")
	} else {
		s.Settings["name"], s.Settings["description"] = config.Name, config.Description
	}
	return nil
}
