#!/usr/bin/env bash
# Installs the .deb, uses it with no Python on the PATH, and removes it again.
#     bash installer/try-deb.sh dist/luxledger_*.deb [--keep FOLDER]
# It needs root or sudo. Without a screen it runs under Xvfb.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
package=$(realpath "${1:?Give the .deb file.}")
fail() { echo "FAILED: $*" >&2; exit 1; }
as_root=$([ "$(id -u)" = 0 ] || echo sudo)
get() { $as_root apt-get -y -qq --no-install-recommends "$@" >/dev/null; }

tools=(xvfb xauth xdotool desktop-file-utils shared-mime-info)
dpkg -s "${tools[@]}" >/dev/null 2>&1 || get install "${tools[@]}"
[ -n "${DISPLAY:-}" ] || exec xvfb-run --auto-servernum --server-args="-screen 0 1366x768x24" bash "$0" "$@"
dpkg -s luxledger >/dev/null 2>&1 && fail "Luxledger is installed already, and this would remove it."

scratch=$(mktemp -d)
window=
trap '[ -z "$window" ] || kill "$window"; rm -rf "$scratch"; ! dpkg -s luxledger >/dev/null 2>&1 || get purge luxledger' EXIT
get install "$package"
dpkg -L luxledger | grep -i luxledger >"$scratch/installed"

desktop-file-validate /usr/share/applications/luxledger.desktop
grep -q 'x-luxledger-budget:\*\.budget' /usr/share/mime/globs2 || fail "the file type is not known"
grep -q 'x-luxledger-budget=luxledger.desktop' /usr/share/applications/mimeinfo.cache || fail "no program opens it"
test -s /usr/share/doc/luxledger/licences/LGPL-3.0.txt || fail "the licences are missing"

python3 "$here/smoke.py" /usr/bin/luxledger "${@:2}"

# As a double click would: open a file, then export it by the keyboard.
alone=(env -i "DISPLAY=$DISPLAY" "XAUTHORITY=${XAUTHORITY:-}" "HOME=$scratch" "PATH=$scratch" LANG=C.UTF-8)
focus() {
  timeout 60 xdotool search --sync --onlyvisible --name "$1" windowfocus --sync || fail "no window “$1” came"
  sleep 1
}
"${alone[@]}" /usr/bin/luxledger new caliper-sphere-ssl "$scratch/lamp.budget"
"${alone[@]}" /usr/bin/luxledger "$scratch/lamp.budget" &
window=$!
focus '^lamp.budget' && xdotool key ctrl+e
focus '^Export certificate' && xdotool key Return && sleep 2
focus '^Export certificate' && xdotool key Return
for _ in {1..30}; do [ -s "$scratch/lamp.xlsx" ] || sleep 1; done
[ -s "$scratch/lamp.xlsx" ] || fail "the window exported no certificate"
kill "$window" && wait "$window" || true
window=

dpkg --verify luxledger | grep . && fail "using it changed its own files"
get purge luxledger
while read -r path; do
  [ ! -e "$path" ] && [ ! -L "$path" ] || fail "$path was left behind"
done <"$scratch/installed"
! grep -q luxledger /usr/share/mime/globs2 || fail "the file type was left behind"
echo "Installed, used and removed cleanly."
