#!/bin/sh
# A CI job on a shared daemon. Run it in a checkout under an allowed root.
set -eu
export CABIN_DAEMON="${CABIN_DAEMON:-unix:/run/cabin/cabind.sock}"

# The daemon's account writes build/ and this one runs and deletes it, so both
# need the group's rights. Requests carry this umask.
umask 002
find . -type d -user "$(id -u)" -exec chmod g+rwxs {} +

# Without this, a daemon that is down would be replaced by one of the job's own.
cabin daemon status >/dev/null
cabin build --locked --workspace
cabin test --locked --workspace --allow-no-tests
