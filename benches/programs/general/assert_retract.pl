% A counter, a queue and a table of keyed values, all kept in the database.

:- dynamic(counter/1).
:- dynamic(queued/1).
:- dynamic(value/2).

main :- work(200000).

work(N) :-
    assertz(counter(0)),
    ( between(1, N, I), assertz(queued(job(I, I))), step(I), fail ; true ),
    drain(0, Sum),
    counter(Count),
    value(7, Seven),
    write(Count-Sum-Seven), nl.

step(I) :-
    retract(counter(Old)), New is Old + 1, assertz(counter(New)),
    Key is I mod 5000,
    ( retract(value(Key, Total0)) -> true ; Total0 = 0 ),
    Total is Total0 + I,
    asserta(value(Key, Total)).

drain(Sum0, Sum) :-
    retract(queued(job(_, Weight))),
    !,
    Sum1 is Sum0 + Weight,
    drain(Sum1, Sum).
drain(Sum, Sum).
