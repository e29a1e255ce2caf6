#!/bin/bash
# Runs the plunit files of Debian's swi-prolog-test, where they are installed, under swipl and under
# `byrdwatch test`. Prints, for each file, how many of the tests that swipl passes pass here too, and
# the place of each that does not. A test with a forall option counts once, and must pass every time.
# Exits 1 below 90%.
#
# Usage: tests/swi-prolog-test.sh BYRDWATCH [core/arith library/lists ...]
set -u
byrdwatch=$(realpath "$1")
shift
root=${SWI_PROLOG_TESTS:-/usr/lib/swi-prolog/test/Tests}
files=("$@")
if [ ${#files[@]} -eq 0 ]; then
    files=(core/{arith,bags,bips,call,copy_term,coroutining,db,dcg,exception,format,meta_predicate,module}
        core/{occurs_check,op,read,sort,string,subsumes,term,text,unify,write}
        library/{aggregate,apply,assoc,dcg_high_order,error,lists,main,option,ordsets,pio,rbtrees}
        library/{solution_sequences,strings,unit,varnumbers,when,yall})
fi

export LANG=C.UTF-8 LC_ALL=C.UTF-8
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit 2

# Both sides print the line numbers of the tests that pass. The tests' own output goes to the same
# stream, hence the marker and the leading newline.
oracle_goal='set_test_options([cleanup(false)]), ignore(run_tests),
    forall((plunit:passed(U, _, L, _, _), \+ plunit:failed(U, _, L, _)), format("~n@passed ~w~n", [L]))'
oracle_passes() {
    timeout 300 swipl -g "$oracle_goal" -t halt "$1" 2>/dev/null </dev/null | sed -n 's/^@passed //p' | sort -u
}
our_passes() {
    timeout 600 "$byrdwatch" test --verbose "$1" 2>/dev/null </dev/null >ours.log
    lines() { sed -n "s/^$1 [^ ]*\.pl:\([0-9]*\) .*/\1/p" ours.log | sort -u; }
    comm -23 <(lines passed) <(lines failed)
}

wanted=0
passed=0
for name in "${files[@]}"; do
    file=$root/$(dirname "$name")/test_$(basename "$name").pl
    oracle_passes "$file" >oracle
    our_passes "$file" >ours
    all=$(wc -l <oracle)
    both=$(comm -12 oracle ours | wc -l)
    missed=$(comm -23 oracle ours | sort -n | paste -sd ' ')
    printf '%-28s %4d of %4d%s\n' "$name" "$both" "$all" "${missed:+   not lines $missed}"
    wanted=$((wanted + all))
    passed=$((passed + both))
done
echo "$passed of the $wanted tests that swipl passes"
[ "$wanted" -gt 0 ] && [ $((passed * 10)) -ge $((wanted * 9)) ]
