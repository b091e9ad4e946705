#!/bin/sh
# Starts First Hours from this folder, with nothing installed: sh start.sh
folder=$(cd "$(dirname "$0")" && pwd) || exit 1

# Preferences and unsaved work stay with the folder, so they follow a USB stick to the next computer.
if [ -w "$folder" ]; then
    export FIRSTHOURS_HOME="${FIRSTHOURS_HOME:-$folder/user-data}"
fi
if [ -x "$folder/firsthours" ]; then
    exec "$folder/firsthours" "$@"
fi

# Most systems won't run a program that lies on a FAT stick, so it runs from a temporary copy.
copy=$(mktemp -d) || exit 1
trap 'rm -rf "$copy"' EXIT
trap : INT TERM HUP
cp -R "$folder/firsthours" "$folder/_internal" "$copy" && chmod -R u+rwx "$copy" || exit 1
"$copy/firsthours" "$@"
