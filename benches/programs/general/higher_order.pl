% Everyday library code: closures, association lists, grammars, exceptions and floats.

main :- work(100000).

work(N) :-
    numlist(1, N, Numbers),
    maplist(scramble, Numbers, Scrambled),
    include([X]>>(X mod 3 =:= 0), Scrambled, Thirds),
    empty_assoc(Empty),
    foldl(tally, Scrambled, Empty, Tallies),
    assoc_to_values(Tallies, Counts),
    max_list(Counts, Most),
    phrase(numerals(Thirds), Codes),
    phrase(sum(0, Sum), Codes),
    foldl(add_inverse, Scrambled, 0.0, Harmonic),
    forall(member(Y, Scrambled), ( Y >= 0, Y < 5003 )),
    format("~d ~d ~4f~n", [Most, Sum, Harmonic]).

scramble(X, Y) :- Y is X * X mod 5003.

tally(Key, Tallies0, Tallies) :-
    ( get_assoc(Key, Tallies0, Count0) -> true ; Count0 = 0 ),
    Count is Count0 + 1,
    put_assoc(Key, Tallies0, Count, Tallies).

add_inverse(X, Sum0, Sum) :- catch(Sum is Sum0 + 1.0 / X, error(evaluation_error(_), _), Sum = Sum0).

numerals([]) --> [].
numerals([X|Xs]) --> { number_codes(X, Digits) }, Digits, "+", numerals(Xs).

sum(Sum0, Sum) --> digits(0, X), "+", !, { Sum1 is Sum0 + X }, sum(Sum1, Sum).
sum(Sum, Sum) --> [].

digits(X0, X) --> [Code], { code_type(Code, digit(Weight)) }, !, { X1 is X0 * 10 + Weight }, digits(X1, X).
digits(X, X) --> [].
