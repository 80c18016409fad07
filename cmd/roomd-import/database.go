package main

import (
	"database/sql"
	"fmt"
	"iter"
	"net/url"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	_ "modernc.org/sqlite" // the "sqlite" driver
)

// A database reads SQLite tables. It keeps its first error, and yields nothing after it.
type database struct {
	sql *sql.DB
	err error
}

// openDatabase opens the file at path, which it may change: SQLite first applies
// a write-ahead log, or rolls back a journal.
func openDatabase(path string) (*database, error) {
	db, err := sql.Open("sqlite", "file:"+(&url.URL{Path: filepath.ToSlash(path)}).EscapedPath())
	if err != nil {
		return nil, err
	}
	d := &database{sql: db}
	var verdict string
	if d.err = db.QueryRow("PRAGMA quick_check(1)").Scan(&verdict); d.err == nil && verdict != "ok" {
		d.err = fmt.Errorf("SQLite's check says %q", verdict)
	}
	return d, nil
}

func (d *database) has(table string) (found bool) {
	if d.err == nil {
		d.err = d.sql.QueryRow("SELECT count(*) > 0 FROM sqlite_master WHERE type = 'table' AND name = ?", table).Scan(&found)
	}
	return found
}

// rows yields a table in the order of insertion, and fails unless it has the
// required columns. A table that an older schema lacks is empty.
func (d *database) rows(table string, required ...string) iter.Seq[row] {
	return func(yield func(row) bool) {
		if !d.has(table) {
			return
		}
		if err := d.scan(table, required, yield); err != nil {
			d.err = fmt.Errorf("table %s: %w", table, err)
		}
	}
}

func (d *database) scan(table string, required []string, yield func(row) bool) error {
	rows, err := d.sql.Query("SELECT * FROM " + table + " ORDER BY rowid")
	if err != nil {
		return err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return err
	}
	for _, column := range required {
		if !slices.Contains(columns, column) {
			return fmt.Errorf("it has no column %s", column)
		}
	}
	values, targets := make([]sql.NullString, len(columns)), make([]any, len(columns))
	for i := range values {
		targets[i] = &values[i]
	}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		r := make(row, len(columns))
		for i, column := range columns {
			r[column] = values[i].String
		}
		if !yield(r) {
			break
		}
	}
	return rows.Err()
}

// A row holds its values as text, since SQLite lets any column hold any type.
// What is missing or of the wrong type reads as zero.
type row map[string]string

func (r row) number(column string) uint64 {
	n, _ := strconv.ParseUint(r[column], 10, 63)
	return n
}

func (r row) flag(column string) bool {
	set, _ := strconv.ParseBool(r[column])
	return set
}

// time leaves it to the driver to know each form in which a DATETIME has been written.
func (r row) time(column string) time.Time {
	t, _ := time.Parse(time.RFC3339Nano, r[column])
	if t = t.UTC(); t.Year() < 1 || t.Year() > 9999 { // JSON could not hold it
		return time.Time{}
	}
	return t
}
