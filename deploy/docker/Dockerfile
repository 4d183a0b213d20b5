# UNTESTED: no test builds or runs this image.
#
# A daemon with GCC, for agents that share /srv/ci and the socket's directory:
#   docker build -f deploy/docker/Dockerfile -t cabind .
#   docker run -d --stop-timeout 1800 -v /srv/ci:/srv/ci \
#     -v cabin-run:/run/cabin -v cabin-state:/var/lib/cabin cabind

FROM debian:12 AS build
WORKDIR /src
COPY . .
RUN bash -c 'source deploy/packages.sh && install_packages "${build_packages[@]}"' \
 && rm -rf build && cmake --preset release && cmake --build --preset release

FROM debian:12-slim
RUN apt-get update \
 && apt-get install -y --no-install-recommends g++ pkg-config git bubblewrap \
      ca-certificates libuv1 libsqlite3-0 libcurl4 libarchive13 libmicrohttpd12 \
      libc-ares2 android-libboringssl \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --system --user-group cabin \
 && install -d -o cabin -g cabin /run/cabin /var/lib/cabin /var/cache/cabin /srv/ci
COPY --from=build /src/build/release/bin/cabin /src/build/release/bin/cabind /usr/local/bin/
COPY deploy/daemon/cabind.toml /etc/cabin/cabind.toml
USER cabin
ENV CABIN_DAEMON=unix:/run/cabin/cabind.sock
HEALTHCHECK CMD ["cabin", "daemon", "status"]
CMD ["cabind", "--config", "/etc/cabin/cabind.toml"]
