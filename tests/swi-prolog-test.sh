#!/bin/bash
# Runs plunit files of Debian's swi-prolog-test under swipl and under `byrdwatch test`. Prints, for each
# file, how many of the tests that swipl passes pass here too, and each that does not. A test with a
# forall option counts once, and must pass every time.
#
# fixtures/swi-prolog-test.txt names the files and holds what should be printed. Exits 1 on any
# difference from it, so the list of known failures is never too short or too long.
#
# Usage: tests/swi-prolog-test.sh BYRDWATCH [core/arith library/lists ...]
set -u
byrdwatch=$(realpath -e "${1:?name the byrdwatch binary}") || exit 2
shift
root=${SWI_PROLOG_TESTS:-/usr/lib/swi-prolog/test/Tests}
fixture=$(realpath "$(dirname "$0")/../fixtures/swi-prolog-test.txt")
files=("$@")
if [ ${#files[@]} -eq 0 ]; then
    mapfile -t files < <(sed -n 's/^\([^# :]*\) .*/\1/p' "$fixture")
fi

export LANG=C.UTF-8 LC_ALL=C.UTF-8
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit 2
# Some of the tests use random data.
echo ':- set_random(seed(1)).' >seed.pl

# Prints `LINE UNIT:NAME` for each test that swipl passes. A name alone is not unique. The tests' own
# output goes to the same stream, hence the marker and the leading newline.
oracle_passes() {
    local goal='set_test_options([cleanup(false)]), ignore(run_tests),
        forall(( plunit:passed(Unit, Test, Line, _, _), \+ plunit:failed(Unit, _, Line, _) ),
               ( ( Test = @(Name, _) -> true ; Name = Test ),
                 format("~n@passed ~w ~w:~w~n", [Line, Unit, Name]) ))'
    timeout 300 swipl -g "$goal" -t halt seed.pl "$1" 2>/dev/null </dev/null |
        sed -n 's/^@passed //p' | sort --numeric-sort --unique
}

# Prints `LINE OUTCOME` for each result that byrdwatch reports.
our_outcomes() {
    timeout 600 "$byrdwatch" test --verbose seed.pl "$1" 2>/dev/null </dev/null |
        sed -n 's/^\([a-z]*\) [^ ]*\.pl:\([0-9]*\) .*/\2 \1/p'
}

# Prints a file's lines in the fixture's format.
compare() {
    local file=$root/${1%/*}/test_${1##*/}.pl
    oracle_passes "$file" >oracle
    our_outcomes "$file" >ours
    awk -v file="$1" '
        FILENAME == "ours" { if (!($1 in outcome) || $2 != "passed") outcome[$1] = $2; next }
        { all++ }
        outcome[$1] == "passed" { passed++; next }
        { missed = missed file ":" $0 " " (outcome[$1] ? outcome[$1] : "absent") "\n" }
        END { printf "%-28s %4d of %4d\n%s", file, passed, all, missed }' ours oracle
}

for name in "${files[@]}"; do
    compare "$name" | tee -a actual
    grep "^${name}[ :]" "$fixture" >>expected
done
awk '$1 !~ /:/ { passed += $2; all += $4 } END { print passed " of the " all " tests that swipl passes" }' actual

if ! diff --ignore-space-change <(sort expected) <(sort actual) >difference; then
    echo "This run (+) differs from $fixture (-):"
    sed -n 's/^</-/p; s/^>/+/p' difference
    exit 1
fi >&2
