//go:build !unix

package durable

// Adopt does nothing here: new files inherit their directory's access rules.
func Adopt(string) error { return nil }

// syncDir does nothing here: a directory cannot be synced.
func syncDir(string) error { return nil }
