% Looks facts up by their first argument and by their second.

:- dynamic(link/2).

main :- work(200000).

work(N) :-
    ( between(1, N, I), J is I * 7919 mod N + 1, assertz(link(I, J)), fail ; true ),
    Steps is 4 * N,
    walk(Steps, N, 0, Sum),
    write(Sum), nl.

walk(0, _, Sum, Sum) :- !.
walk(Step, N, Sum0, Sum) :-
    Key is Step * 31 mod N + 1,
    link(Key, Forwards),
    link(Backwards, Key),
    !,
    Sum1 is Sum0 + Forwards - Backwards // 2,
    Next is Step - 1,
    walk(Next, N, Sum1, Sum).
