% Unique atoms from a base and a counter that backtracking does not reset.

:- module(gensym, [gensym/2, reset_gensym/0, reset_gensym/1]).

:- dynamic counter/2.

gensym(Base, Unique) :-
    must_be(atomic, Base),
    (   retract(counter(Base, Last))
    ->  Next is Last + 1
    ;   Next = 1
    ),
    assertz(counter(Base, Next)),
    atom_concat(Base, Next, Unique).

reset_gensym :-
    retractall(counter(_, _)).

reset_gensym(Base) :-
    must_be(atomic, Base),
    retractall(counter(Base, _)).
