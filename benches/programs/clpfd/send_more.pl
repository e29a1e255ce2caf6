% Sums in which each letter is a different digit.
:- use_module(library(clpfd)).

puzzle([send, more], money).
puzzle([donald, gerald], robert).
puzzle([cross, roads], danger).
puzzle([forty, ten, ten], sixty).
puzzle([saturn, uranus], planets).

solve(Words, Total, Numbers) :-
    atomic_list_concat([Total|Words], Text),
    atom_chars(Text, Chars),
    sort(Chars, Letters),
    pairs_keys_values(Key, Letters, Digits),
    Digits ins 0..9,
    all_different(Digits),
    maplist(value(Key), [Total|Words], [Sum|Parts]),
    foldl(add, Parts, 0, Expression),
    Expression #= Sum,
    label(Digits),
    maplist(is, Numbers, [Sum|Parts]).

add(Part, Sum, Sum + Part).

value(Key, Word, Value) :-
    atom_chars(Word, [First|Chars]),
    memberchk(First-Leading, Key),
    Leading #\= 0,
    foldl(append_digit(Key), Chars, Leading, Value).

append_digit(Key, Char, Value, Value * 10 + Digit) :- memberchk(Char-Digit, Key).

main :- forall((puzzle(Words, Total), solve(Words, Total, Numbers)), writeln([Total|Words] = Numbers)).
