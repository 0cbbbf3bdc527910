# From the repository's root: docker build --file deploy/Dockerfile --tag trueorbit:0.1.0 .

FROM rust:1.95-bookworm AS build
WORKDIR /src
COPY . .
# The kernel is chosen at run time, so one image suits every CPU of its architecture.
RUN cargo build --release --locked

FROM debian:bookworm-slim
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /src/LICENSE-APACHE /src/LICENSE-MIT /usr/share/doc/trueorbit/
COPY --from=build /src/target/release/trueorbit /usr/local/bin/
RUN install -d -o 65532 -g 65532 /var/lib/trueorbit

USER 65532:65532
WORKDIR /var/lib/trueorbit
VOLUME /var/lib/trueorbit
# It will not start without TRUEORBIT_TOKENS or TRUEORBIT_ALLOW_ANONYMOUS.
ENV TRUEORBIT_LISTEN=0.0.0.0:50051 \
    TRUEORBIT_HTTP=0.0.0.0:9464 \
    TRUEORBIT_LEDGER=/var/lib/trueorbit/ledger.db \
    TRUEORBIT_LOG_FORMAT=json
EXPOSE 50051 9464
# Not /readyz, as Swarm and proxies would cut off every replica while the database is down.
# The image has no HTTP client, but bash can open a socket.
HEALTHCHECK --interval=10s --timeout=3s --start-period=20s CMD ["bash", "-c", \
    "exec 3<>/dev/tcp/127.0.0.1/${TRUEORBIT_HTTP##*:} && printf 'GET /healthz HTTP/1.0\\r\\n\\r\\n' >&3 && head -n 1 <&3 | grep -q ' 200 '"]
ENTRYPOINT ["trueorbit"]
CMD ["serve"]
