# make build        bin/roomd; VERSION=v1.2.3 names a release
# make test         the Go tests, then the end-to-end tests
# make e2e          only the latter; E2E=e2e/journey.test.js picks files
# make lint         Go and JavaScript
# make screenshot   docs/invite.png

VERSION ?=
E2E ?= $(wildcard e2e/*.test.js)

GOLANGCI_VERSION := v2.15.0
GOLANGCI_LINT ?= bin/golangci-lint-$(GOLANGCI_VERSION)/golangci-lint
NPM_PACKAGES := node_modules/.package-lock.json

.PHONY: build test test-go e2e lint screenshot
.NOTPARALLEL:

build:
	CGO_ENABLED=0 go build -trimpath -ldflags "-X main.release=$(VERSION)" -o bin/roomd ./cmd/roomd

test: test-go e2e

test-go:
	go test -race ./...

e2e: build $(NPM_PACKAGES)
	node --test --test-reporter=spec --test-concurrency=2 --test-timeout=300000 $(E2E)

lint: $(GOLANGCI_LINT) $(NPM_PACKAGES)
	go build ./...
	go vet ./...
	$(GOLANGCI_LINT) run
	node_modules/.bin/eslint e2e static

screenshot: build $(NPM_PACKAGES)
	node e2e/screenshot.js docs/invite.png

$(NPM_PACKAGES): package.json package-lock.json
	npm ci

# Installed apart from go.mod, so that its dependencies never become ours.
bin/golangci-lint-%/golangci-lint:
	GOBIN="$(abspath $(@D))" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$*
