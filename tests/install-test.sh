#!/bin/bash
# Installs byrdwatch outside the checkout in four ways: from the tarball and the wheel that .ci/dist
# makes, from the output of `cargo package`, and with `cargo install --git` from a local clone of HEAD.
# Each time it deletes what it installed from, and has the installed binary debug a program in an empty
# folder: on the full screen, in the console and with `why`.
# Needs git, script from util-linux, and what .ci/dist needs.
#
# Usage: tests/install-test.sh [OPTION...]
# The options go to `cargo install`; `--debug --offline` is quickest, though the install from git cannot be offline.
# .ci/dist always makes a release build. All builds use CARGO_TARGET_DIR if it is set.
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/..")
scratch=$(mktemp -d)
clone=byrdwatch-install-test-$$
# cargo keeps copies of its own of a git source.
remove_clone() { rm -rf "${scratch:?}/$clone" "${CARGO_HOME:-$HOME/.cargo}"/git/{db,checkouts}/"$clone"-*; }
trap 'remove_clone; rm -rf "$scratch"' EXIT
CARGO_TARGET_DIR=$(realpath -m "${CARGO_TARGET_DIR:-$scratch/target}")
export CARGO_TARGET_DIR
cd "$scratch"

says() {
    grep -qF -- "$2" "$1" || { echo "expected \`$2\` in:" && cat -v "$1" && exit 1; } >&2
}

# Types the keys once the screen has shown the text, or after a minute.
type_after() {
    for _ in $(seq 600); do grep -qsF -- "$1" screen.log && break || sleep 0.1; done
    printf %s "$2"
}

check() (
    mkdir "$1/work" && cd "$1/work"
    cat >shop.pl <<'PROGRAM'
:- use_module(library(clpfd)).
price(apple, 3).
price(paer, 4).
total(Items, Total) :- maplist(price, Items, Prices), sum(Prices, #=, Total).
PROGRAM
    alone=(timeout 200 env -i "PATH=$scratch/$1/bin:/usr/bin:/bin" "HOME=$PWD" TERM=xterm)
    { type_after Call: l && type_after Done q; } |
        "${alone[@]}" script --quiet --flush --return screen.log >/dev/null \
            --command "stty rows 24 cols 80; byrdwatch shop.pl -g 'total([apple], T)'"
    says screen.log Done
    printf 'trace, total([apple, apple], T).\nn\n' | "${alone[@]}" byrdwatch console shop.pl >console.log 2>&1
    says console.log 'Call: total('
    says console.log 'T = 6'
    "${alone[@]}" byrdwatch why shop.pl -g 'total([pear], T)' >why.log 2>&1 || true
    says why.log 'shop.pl:3'
    echo "installed from $1: it debugs"
)

has_files() {
    for file in "${@:2}"; do
        [ -s "$1/$file" ] || { echo "$1 lacks $file" >&2 && exit 1; }
    done
}
licences=(LICENSE-{APACHE,MIT,THIRD-PARTY})

"$checkout/.ci/dist" dist
mkdir tarball
tar --extract --file dist/byrdwatch-*.tar.gz --directory tarball --strip-components 1
python3 -m venv wheel
wheel/bin/pip install --quiet --no-index dist/byrdwatch-*.whl
rm -rf dist

has_files tarball/share man/man1/byrdwatch.1 bash-completion/completions/byrdwatch \
    zsh/site-functions/_byrdwatch fish/vendor_completions.d/byrdwatch.fish
has_files tarball/share/doc/byrdwatch "${licences[@]}"
check tarball

has_files wheel/lib/python*/site-packages/byrdwatch-*.dist-info/licenses "${licences[@]}"
check wheel

cargo package --manifest-path "$checkout/Cargo.toml" --target-dir packing --locked --offline --no-verify --allow-dirty
mkdir source
tar --extract --touch --file packing/package/byrdwatch-*.crate --directory source --strip-components 1
cargo install --locked --root package --path source "$@"
rm -rf source packing
check package

git clone --quiet "$checkout" "$clone"
# Offline, cargo refuses even a local URL.
options=()
for option; do [ "$option" = --offline ] || options+=("$option"); done
cargo install --locked --root git --git "file://$scratch/$clone" "${options[@]}"
remove_clone
check git
