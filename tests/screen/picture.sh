#!/bin/sh
# picture.sh PROGRAM FILE: prints an SVG picture of the editor at the file's first finding.
set -eu

folder=$(mktemp -d)
terminal() {
    LC_ALL=C.UTF-8 tmux -u -f /dev/null -S "$folder/socket" "$@"
}
trap 'terminal kill-server; rm -rf "$folder"' EXIT

terminal new-session -d -x 124 -y 28 env -u NO_COLOR TERM=xterm-256color "$1" "$2"
terminal send-keys ']'
tries=0
until terminal capture-pane -p | grep 'offset 0x' | grep -qv 0x00000000; do
    [ $((tries += 1)) -lt 100 ]
    sleep 0.1
done
terminal capture-pane -p -e -N | LC_ALL=C awk -v width=124 -v height=28 -f "$(dirname "$0")/picture.awk"
