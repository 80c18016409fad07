// Runsql runs SQL on a SQLite file, for the end-to-end tests: runsql FILE SQL.
package main

import (
	"database/sql"
	"errors"
	"log"
	"os"

	_ "modernc.org/sqlite"
)

func main() {
	db, err := sql.Open("sqlite", os.Args[1])
	if err == nil {
		_, err = db.Exec(os.Args[2])
		err = errors.Join(err, db.Close())
	}
	if err != nil {
		log.Fatal(err)
	}
}
