#!/bin/bash
# Installs, upgrades or removes recognizer as a service on Raspberry Pi OS or Debian 12 and later.
# /etc/recognizer (configuration) and /var/lib/recognizer (models, clips) are always kept.
set -euo pipefail
umask 022

# shellcheck source=scripts/setup.sh
source "$(dirname "$(readlink -f "$0")")/../scripts/setup.sh"

readonly PREFIX=/opt/recognizer
readonly CURRENT=$PREFIX/current
readonly COMMAND=/usr/local/bin/recognizer
readonly CONFIG=/etc/recognizer/config.yaml
readonly STATE=/var/lib/recognizer
readonly SYSTEM_UNIT=/usr/local/lib/systemd/system/recognizer.service
readonly USER_UNIT=/usr/local/lib/systemd/user/recognizer.service

work_folder=
release=

usage() {
    echo "usage: sudo $0 [install | upgrade | remove]"
}

systemd_is_running() {
    [[ -d /run/systemd/system ]]
}

clean_up() {
    [[ -z $work_folder ]] || rm -rf "$work_folder"
    [[ -z $release || $release -ef $CURRENT ]] || rm -rf "$release"
}

# Each version is built beside the running one, so that a failed upgrade changes nothing.
build_release() {
    mkdir -p "$PREFIX"
    release=$(mktemp -d "$PREFIX/release-XXXXXX")
    chmod 755 "$release"
    # From a copy, or the build would leave files owned by root in the checkout.
    work_folder=$(mktemp -d)
    copy_sources_to "$work_folder"
    /usr/bin/python3 -m venv "$release"
    # With the extras, because one added by hand would be lost at the next upgrade.
    "$release/bin/pip" install --use-pep517 --quiet --no-cache-dir --prefer-binary \
        "${work_folder}[mqtt,report,web]" ||
        fail "the build failed, for the reason above; any earlier version is untouched"
    "$release/bin/recognizer" demo ||
        fail "the new version failed its demo; any earlier version is untouched"
}

create_user_and_folders() {
    getent group recognizer >/dev/null || groupadd --system recognizer
    id recognizer &>/dev/null || useradd --system --gid recognizer --groups audio,dialout \
        --home-dir "$STATE" --shell /usr/sbin/nologin recognizer
    [[ -e $STATE ]] || install -d -o recognizer -g recognizer "$STATE"
    # The service and whoever installs it share its files, and nobody else sees them. This runs as
    # the service's user, so that no link in its folder can lead root elsewhere.
    (cd / && runuser -u recognizer -- find "$STATE/" -user recognizer ! -type l \
        \( -type d -exec chmod g+rwxs,o= {} + -o -perm -g+r -exec chmod g+w,o= {} + \))
    if [[ ${SUDO_USER:-root} != root && " $(id -nG "$SUDO_USER") " != *" recognizer "* ]]; then
        usermod --append --groups recognizer "$SUDO_USER"
        echo "Log in again to work with the files in $STATE."
    fi
    [[ -e $CONFIG || -L $CONFIG ]] || install -D -m 644 "$CHECKOUT/deploy/config.yaml" "$CONFIG"
}

switch_to() {
    ln -sfn "$1" "$CURRENT.new"
    mv -T "$CURRENT.new" "$CURRENT"
    ln -sfn "$CURRENT/bin/recognizer" "$COMMAND"
    install -D -m 644 "$1/systemd/recognizer.service" "$SYSTEM_UNIT"
    install -D -m 644 "$1/systemd/user/recognizer.service" "$USER_UNIT"
    if systemd_is_running; then systemctl daemon-reload; fi
}

start_first_time() {
    if ! command -v systemctl >/dev/null; then
        echo "There is no systemd here; start it with: recognizer listen --config $CONFIG"
        return
    fi
    systemctl enable recognizer.service
    if systemd_is_running; then
        systemctl start recognizer.service ||
            fail "installed, but it does not start; see: journalctl -u recognizer"
    fi
}

# A service that the user has stopped or disabled stays so.
restart_or_go_back_to() {
    systemd_is_running && systemctl is-active --quiet recognizer.service || return 0
    systemctl restart recognizer.service && return
    switch_to "$1"
    systemctl restart recognizer.service || true
    fail "the new version does not start, so the earlier one is back; see: journalctl -u recognizer"
}

install_or_upgrade() {
    command -v apt-get >/dev/null || fail "this needs Raspberry Pi OS or Debian; elsewhere use pip"
    [[ ! -e $COMMAND || $COMMAND -ef $CURRENT/bin/recognizer ]] ||
        fail "$COMMAND was installed in another way; remove it first"
    local previous folder
    previous=$(readlink -e "$CURRENT" || true)
    trap clean_up EXIT
    install_requirements
    install_debian_packages procps espeak-ng
    build_release
    cp -R "$CHECKOUT/systemd" "$release"
    create_user_and_folders
    sync --file-system "$release"
    switch_to "$release"
    if [[ -n $previous ]]; then restart_or_go_back_to "$previous"; else start_first_time; fi
    for folder in "$PREFIX"/release-*; do
        [[ $folder -ef $CURRENT ]] || rm -rf "$folder"
    done
    echo "Installed. Edit $CONFIG, then run: sudo systemctl reload recognizer"
    [[ -z $previous ]] || echo "If you run the user unit: systemctl --user restart recognizer"
}

remove() {
    if [[ -e $SYSTEM_UNIT ]] && command -v systemctl >/dev/null; then
        if systemd_is_running; then systemctl stop recognizer.service; fi
        systemctl disable recognizer.service
    fi
    [[ $(readlink "$COMMAND") != "$CURRENT/bin/recognizer" ]] || rm "$COMMAND"
    rm -rf "$SYSTEM_UNIT" "$USER_UNIT" "$CURRENT" "$PREFIX"/release-*
    [[ ! -d $PREFIX ]] || rmdir --ignore-fail-on-non-empty "$PREFIX"
    if systemd_is_running; then systemctl daemon-reload; fi
    echo "Removed. Kept: $(dirname "$CONFIG"), $STATE, and the user recognizer who owns them."
}

case "$*" in
"" | install | upgrade) action=install_or_upgrade ;;
remove) action=remove ;;
-h | --help) usage && exit ;;
*) usage >&2 && exit 2 ;;
esac
[[ $EUID -eq 0 ]] || fail "this needs root; run it with sudo"
"$action"
