#!/bin/bash
# Tries the packages in dist on a minimal Debian with no Python, as a user would: the portable archive, then
# the .deb's installation, upgrade and removal. Run it as root, after build.sh.
# Usage: bash installer/prove-linux.sh [FOLDER]    FOLDER keeps the downloaded system and the screenshots.
set -euo pipefail

if [ "${1:-}" != --isolated ]; then
    cd "$(dirname "$0")/.."
    work=$(realpath -m "${1:-build/proof}")
    for tool in debootstrap Xvfb xdotool openbox import pdftotext; do
        command -v $tool >/dev/null && continue
        apt-get update
        apt-get install -y --no-install-recommends debootstrap xvfb xdotool openbox imagemagick poppler-utils
    done
    if [ ! -d "$work/debian" ]; then
        mkdir -p "$work"
        rm -rf "$work/partial"
        # What any desktop has, and the .deb depends on. The display server stays outside with its libraries.
        debootstrap --variant=minbase --include=fontconfig-config,libx11-data,xkb-data bookworm "$work/partial" >/dev/null
        mv "$work/partial" "$work/debian"
    fi
    # From here on there is no network, and every mount and process ends with this script.
    exec unshare --mount --net --pid --fork --kill-child --mount-proc bash installer/prove-linux.sh --isolated "$work"
fi

work=$2
root=$work/root
step() { echo; echo "== $*"; }
fail() { echo "FAILED: $*" >&2; exit 1; }
as_root() { chroot "$root" env -i PATH=/usr/sbin:/usr/bin LANG=C.UTF-8 DEBIAN_FRONTEND=noninteractive "$@"; }
as_user() { chroot --userspec=1000:1000 "$root" env -i -C /home/user HOME=/home/user PATH=/usr/bin LANG=C.UTF-8 DISPLAY=:0 "$@"; }
milliseconds() { date +%s%3N; }

await() {
    for _ in $(seq 2400); do "$@" >/dev/null 2>&1 && return; sleep 0.05; done
    import -window root "$work/failure.png" || true
    fail "waited in vain for: $* (see $work/failure.png)"
}
has_window() { xdotool search --onlyvisible --name "$1"; }
solved() { find "$root/home" "$root/media" -path '*/recovery/*/plan.json' | grep .; } # kept once a solve has ended
press() { xdotool key --delay 300 "$@"; }

open_window() {
    local began
    began=$(milliseconds)
    as_user "$@" &
    program=$!
    await has_window "First Hours"
    echo "The window opened in $(($(milliseconds) - began)) ms."
}
await_exit() {
    timeout 20 tail --pid=$program -f /dev/null || fail "the window did not close"
    wait $program
}

save_as() {
    await has_window "$1"
    xdotool type "/home/user/$2"
    press Return
    await test -s "$root/home/user/$2"
}

use_window() {
    local name=$1
    shift
    open_window "$@"
    press alt+f x F5
    await solved
    import -window root "$work/$name-plan.png"
    press ctrl+e
    save_as "Export plan" "$name.xlsx"
    sleep 1
    press ctrl+p
    await has_window "Printed orders"
    press Return
    save_as "Save printed orders" "$name.pdf"
    pdftotext "$root/home/user/$name.pdf" - | grep "Port Avelin" >/dev/null || fail "the orders have no text"
    sleep 1
    press F1
    await has_window "manual"
    sleep 1
    import -window root "$work/$name-manual.png"
    press Escape
    press ctrl+q Return # it offers to save a plan that was exported
    save_as "Save the plan" "$name.json"
    await_exit
    echo "Solved the example, exported $name.xlsx and $name.pdf, opened the manual, and saved the plan."
}

rm -rf "$root"
cp -a "$work/debian" "$root"
mount -t tmpfs tmpfs /tmp/.X11-unix --mkdir
mount --bind /tmp/.X11-unix "$root/tmp/.X11-unix" --mkdir
mount -t proc proc "$root/proc"
mount -t tmpfs tmpfs "$root/dev/shm" --mkdir
cp -r dist/*.deb dist/*.tar.gz dist/SHA256SUMS "$root/srv"
as_root useradd --create-home --uid 1000 user
export DISPLAY=:0
Xvfb :0 -screen 0 1366x768x24 -nolisten tcp -nolock -noreset 2>/dev/null &
await xdotool getmouselocation
openbox >/dev/null 2>&1 &

step "A system with no Python"
[ -z "$(find "$root/usr" -name 'python3*' -type f -executable -o -name 'libpython*')" ] || fail "Python is there"
as_user env -C /srv sha256sum --check SHA256SUMS
du --si --apparent-size "$root"/srv/*.{deb,gz}

step "The portable archive, without root"
mount -t tmpfs -o uid=1000 tmpfs "$root/media/USB stick" --mkdir
as_user sh -c 'tar -C "/media/USB stick" -xf /srv/*.tar.gz'
start="/media/USB stick/firsthours/start.sh"
[ -z "$(find "$root/media" -type l)" ] || fail "a FAT stick can't hold the archive's links"
as_user sh "$start" --self-test
use_window portable sh "$start"
[ -d "$root/media/USB stick/firsthours/user-data" ] || fail "the preferences are not on the stick"

step "The portable archive, on a read-only stick whose programs may not run"
mount -o remount,ro,noexec "$root/media/USB stick"
as_user sh "$start" --self-test

step "Installing an older .deb"
dpkg-deb --raw-extract dist/*.deb "$root/srv/older"
sed -i 's/^Version: .*/Version: 0.1/' "$root/srv/older/DEBIAN/control"
touch "$root/srv/older/usr/lib/firsthours/_internal/obsolete"
dpkg-deb -Znone --build "$root/srv/older" "$root/tmp/older.deb" >/dev/null
as_root apt-get -o Dpkg::Use-Pty=0 install -y -qq /tmp/older.deb
grep '^Exec=firsthours' "$root/usr/share/applications/firsthours.desktop"
use_window deb firsthours
users_files() { (cd "$root/home/user" && find . -type f -exec sha256sum {} + | sort); }
before=$(users_files)

step "Upgrading"
as_root sh -c 'apt-get -o Dpkg::Use-Pty=0 install -y -qq /srv/*.deb'
[ ! -e "$root/usr/lib/firsthours/_internal/obsolete" ] || fail "the older version left files behind"
[ "$before" = "$(users_files)" ] || fail "the upgrade changed the user's files"
as_user firsthours --version
as_user firsthours --self-test
for _ in 1 2 3; do open_window firsthours; press ctrl+q; await_exit; done

step "The command line, with no display"
as_user env -u DISPLAY sh -ec '
    firsthours generate --sites 3 --seed 1 --out random.xlsx
    firsthours solve random.xlsx --out plan.xlsx --json plan.json --pdf orders.pdf
    printf "Name,MGRS,Trapped\nQuay,35S LC 2310 5310,4\n" >list.csv
    firsthours import list.csv --value "Rescue rate=1" --out town.xlsx \
        --into /usr/lib/firsthours/_internal/resources/example.xlsx
    firsthours travel town.xlsx --out rides.csv
    grep -q "^Quay,General Hospital,As reported,[0-9]" rides.csv
    firsthours study --instances 1 --sizes 2 --out study' >/dev/null
ls "$root"/home/user/{plan.xlsx,plan.json,orders.pdf,study/study.xlsx,study/weights.png}
before=$(users_files)

step "Removing"
as_root apt-get -o Dpkg::Use-Pty=0 purge -y -qq firsthours
[ -z "$(find "$root/usr" -iname '*firsthours*')" ] || fail "files were left behind"
[ "$before" = "$(users_files)" ] || fail "the removal changed the user's files"

step "Passed. Screenshots are in $work."
