# shellcheck shell=bash
# Set-up shared by the other scripts. It installs only what is missing, and reports on stderr.

CHECKOUT=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
readonly CHECKOUT
readonly VENV=$CHECKOUT/.venv

fail() {
    echo "$0: $*" >&2
    exit 1
}

as_root() {
    if ((EUID)); then sudo "$@"; else "$@"; fi
}

install_debian_packages() {
    command -v dpkg-query >/dev/null ||
        fail "this needs Debian or Raspberry Pi OS; elsewhere run: pip install '$CHECKOUT'"
    local installed package missing=()
    installed=$(dpkg-query -W -f='${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
    for package; do
        grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || command -v sudo >/dev/null ||
        fail "as root, first run: apt-get install ${missing[*]}"
    echo "Installing Debian packages: ${missing[*]}" >&2
    # One unreachable source fails the update, though the others may hold all that is needed.
    as_root apt-get -qq update >&2 </dev/null || true
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120 \
        install --no-install-recommends "${missing[@]}" >&2 </dev/null ||
        fail "apt-get failed, for the reason above"
}

# Installs what builds and runs recognizer.
install_requirements() {
    local packages=(gcc libc6-dev python3-dev python3-venv libportaudio2 libsndfile1 libspeexdsp1)
    if [[ $(dpkg --print-architecture 2>/dev/null) == armhf ]]; then
        # PyPI has no 32-bit ARM wheels of soxr, webrtcvad-wheels or cffi, so pip may build them.
        packages+=(g++ cmake ninja-build pkg-config libffi-dev)
        # Raspberry Pi OS gets numpy and scipy from piwheels, without a BLAS. Debian builds them.
        packages+=(libopenblas0)
        grep -qs piwheels /etc/pip.conf || packages+=(gfortran libopenblas-dev)
    fi
    install_debian_packages "${packages[@]}"
    /usr/bin/python3 -c 'import sys; sys.exit(sys.version_info < (3, 10))' ||
        fail "Python 3.10 or later is needed; upgrade to Debian 12 or Raspberry Pi OS Bookworm"
}

# Copies what a build needs, and nothing that an earlier build has left.
copy_sources_to() {
    local part
    for part in pyproject.toml setup.py MANIFEST.in README.md LICENSE recognizer native models; do
        cp -R "$CHECKOUT/$part" "$1"
    done
    find "$1" \( -name '*.so' -o -name '*.o' \) -delete
}

# Virtual microphones and sound cards, synthetic speech, phones' recordings, a broker, a browser.
install_test_tools() {
    local had_broker
    had_broker=$(command -v /usr/sbin/mosquitto || true)
    install_debian_packages alsa-utils chromium espeak-ng ffmpeg flite g++ git libasound2-dev \
        libasound2-plugins mosquitto mosquitto-clients openssl procps pulseaudio pulseaudio-utils \
        sox "$@"
    # Debian starts a broker as it installs one, but the tests start their own. A broker that was
    # installed before is somebody's, and is left alone.
    [[ -z $had_broker ]] || return 0
    if [[ -d /run/systemd/system ]]; then
        as_root systemctl --quiet disable --now mosquitto.service
    else
        as_root invoke-rc.d --quiet mosquitto stop >&2 || true
        as_root update-rc.d mosquitto disable >&2 || true
    fi
}

# Installs the checkout into .venv, with the extra "web", "test" or "dev".
install_recognizer() {
    local extra=$1
    install_requirements

    local stamp=$VENV/installed-$extra inputs
    inputs=$(cd "$CHECKOUT" && { pwd && /usr/bin/python3 -V &&
        cat pyproject.toml setup.py native/*.[ch] native/*/*.[ch] native/build.py; } | cksum)
    if [[ -f $stamp && $(<"$stamp") == "$inputs" && -f $CHECKOUT/recognizer/_native.abi3.so ]]; then
        return
    fi
    echo "Installing recognizer into $VENV" >&2
    rm -f "$VENV"/installed-*
    # A virtual environment stops working when it is moved or its Python is upgraded.
    if ! grep -qF "$VENV/bin/python" "$VENV/bin/pip" 2>/dev/null ||
        ! "$VENV/bin/python" -c 'import pip' 2>/dev/null; then
        /usr/bin/python3 -m venv --clear "$VENV"
    fi
    (cd "$CHECKOUT" && "$VENV/bin/python" -m pip install --quiet --prefer-binary -e ".[$extra]") \
        >&2 </dev/null || fail "pip failed, for the reason above"
    # Each extra holds the ones before it.
    local level
    for level in web test dev; do
        echo "$inputs" >"$VENV/installed-$level"
        [[ $level != "$extra" ]] || break
    done
}
