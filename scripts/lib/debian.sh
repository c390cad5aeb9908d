# shellcheck shell=bash
# Debian packages unpacked into a folder, without root and without installing them.

# debian_unpack SUITE FOLDER install|download PACKAGE...
# `install` takes the packages' dependencies too, `download` does not.
debian_unpack() (
    suite=$1 folder=$2 mode=$3
    shift 3
    keyring=/usr/share/keyrings/debian-archive-keyring.gpg
    [[ -e $keyring ]] || apt_install debian-archive-keyring

    # The mirror this host is set up for; asking for it needs no package lists.
    # shellcheck disable=SC2016  # $(REPO_URI) is apt's placeholder
    mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' |
        grep -E '/debian(\.list)?/?$' | sed -n 1p) || die "apt knows no Debian mirror"

    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    mkdir -p "$work"/{lists/partial,cache/archives/partial,empty} "$folder"
    touch "$work/status"
    echo "deb [signed-by=$keyring] $mirror $suite main" >"$work/sources.list"
    apt=(apt-get -qq -o APT::Sandbox::User="$(id -un)" -o Acquire::Retries=3
        -o Acquire::Languages=none -o APT::Default-Release=
        -o Dir::Etc::sourcelist="$work/sources.list" -o Dir::Etc::sourceparts="$work/empty"
        -o Dir::Etc::preferences="$work/status" -o Dir::Etc::preferencesparts="$work/empty"
        -o Dir::State::lists="$work/lists" -o Dir::State::status="$work/status"
        -o Dir::Cache="$work/cache")
    "${apt[@]}" update
    cd "$work/cache/archives" || exit
    "${apt[@]}" "$mode" -y --download-only --no-install-recommends "$@"
    for package in *.deb; do dpkg-deb -x "$package" "$folder"; done
)
