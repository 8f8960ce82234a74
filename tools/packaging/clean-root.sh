#!/usr/bin/env bash
# Prove the .deb in a minimal Debian root without Python. As root, after `dev.py bundle`:
#     tools/packaging/clean-root.sh NEW_FOLDER [MIRROR]
# It needs debootstrap, Xvfb, openbox, xdotool, ImageMagick and pdftotext. Screenshots stay in the folder.
set -euo pipefail
root=$(realpath -m "$1")
package=$(ls "$(dirname "$0")"/../../dist/gause_*.deb)

[ -d "$root/etc" ] || debootstrap --variant=minbase bookworm "$root" ${2:-}
cp "$package" "$root/tmp/gause.deb"
chroot "$root" apt-get install -qq --yes --no-install-recommends /tmp/gause.deb
if chroot "$root" sh -c 'command -v python3'; then exit 1; fi
chroot "$root" sh -c 'id student || useradd --create-home student'
work=$root/home/student
printf '%s\n' '[[scene]]' 'model = "seasonal-chemostat"' \
    'views.window.open = ["trajectory", "outcome-map"]' >"$work/week 1.gause"
chroot "$root" chown -R student /home/student

export DISPLAY=:77
Xvfb $DISPLAY -screen 0 1366x768x24 &
trap 'kill $(jobs -p) 2>/dev/null; umount "$root/proc"' EXIT
mount -t proc proc "$root/proc"
sleep 2
openbox &
chroot --userspec=student:student "$root" env -i -C /home/student DISPLAY=$DISPLAY \
    HOME=/home/student LANG=C.UTF-8 /usr/bin/gause "week 1.gause" &
sleep 20
import -window root "$root/opened.png"

# Drag b to the right; save; export the map.
xdotool mousemove 104 222 mousedown 1 sleep 0.2 mousemove 112 222 sleep 0.2 mousemove 120 222 sleep 0.2 mouseup 1
sleep 2
import -window root "$root/dragged.png"
xdotool key ctrl+s sleep 1 key ctrl+5 sleep 1 key ctrl+shift+e sleep 2 key alt+a p d sleep 0.5 key alt+e sleep 2
xdotool type "map"
xdotool key Return sleep 3 key ctrl+q sleep 2

pdftotext "$work/map.pdf" - | grep "Species 2 wins"
chroot "$root" gause analyze "/home/student/week 1.gause" | grep "^Species 2 wins"
chroot "$root" apt-get purge -qq --yes gause
[ ! -e "$root/usr/lib/gause" ] && [ -s "$work/map.pdf" ] && [ -s "$work/week 1.gause" ]
echo "The package works in a clean root, and leaves the user's files behind."
