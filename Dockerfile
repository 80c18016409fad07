FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.release=${VERSION}" -o /out/ ./cmd/...
RUN mkdir -m 0700 /out/data && chown 65532:65532 /out/data && mkdir -m 1777 /out/tmp

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
# Copying the parent keeps the owners and modes of /data and /tmp.
COPY --from=build /out/ /
USER 65532:65532
ENV ROOMD_DATA=/data
ENV ROOMD_HTTP=:3000
ENV ROOMD_MUXRPC=:8008
# So that `docker exec CONTAINER roomd ...` works.
ENV PATH=/
VOLUME /data
EXPOSE 3000 8008
HEALTHCHECK --interval=30s --timeout=5s --start-period=10s CMD ["/roomd", "status", "--check"]
ENTRYPOINT ["/roomd"]
CMD ["serve"]
