// Command shs1 lets the npm package shs1-test drive our handshake over standard
// input and output. Its arguments after the role are in hex:
//
//	shs1 server NETWORK_KEY SERVER_SECRET_KEY SERVER_PUBLIC_KEY
//	shs1 client NETWORK_KEY SERVER_PUBLIC_KEY
package main

import (
	"crypto/ed25519"
	"encoding/hex"
	"errors"
	"io"
	"log"
	"os"
	"slices"

	"roomd/muxrpc/shs"
)

func main() {
	outcome, err := handshake(os.Args[1:])
	if err != nil {
		os.Exit(1) // quietly: most of the suite's cases are meant to fail
	}
	send, receive := outcome.Send, outcome.Receive
	if _, err := os.Stdout.Write(slices.Concat(send.Key[:], send.Nonce[:], receive.Key[:], receive.Nonce[:])); err != nil {
		log.Fatal(err)
	}
}

func handshake(args []string) (shs.Outcome, error) {
	if len(args) < 3 {
		log.Fatal("usage: shs1 server|client NETWORK_KEY SERVER_KEY")
	}
	network, err1 := hex.DecodeString(args[1])
	serverKey, err2 := hex.DecodeString(args[2])
	_, clientKey, err3 := ed25519.GenerateKey(nil)
	if err := errors.Join(err1, err2, err3); err != nil {
		log.Fatal(err)
	}
	stdio := struct {
		io.Reader
		io.Writer
	}{os.Stdin, os.Stdout}

	if args[0] == "server" {
		return shs.NewServer([32]byte(network), serverKey).Handshake(stdio, func([32]byte) bool { return true })
	}
	return shs.NewClient([32]byte(network), clientKey).Handshake(stdio, [32]byte(serverKey))
}
