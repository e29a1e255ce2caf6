% The concurrent predicates whose result is that of running their goals one after another,
% which is what SWI-Prolog does too on a single core.

:- module(thread,
          [ concurrent/3, concurrent_forall/2, concurrent_forall/3, concurrent_maplist/2,
            concurrent_maplist/3, concurrent_maplist/4
          ]).

:- meta_predicate
    concurrent(+, :, +), concurrent_forall(0, 0), concurrent_forall(0, 0, +),
    concurrent_maplist(1, +), concurrent_maplist(2, ?, ?), concurrent_maplist(3, ?, ?, ?).

concurrent(Workers, Module:Goals, _) :-
    must_be(positive_integer, Workers),
    maplist(once_in(Module), Goals).

once_in(Module, Goal) :- once(Module:Goal).

concurrent_forall(Generator, Test) :- forall(Generator, Test).
concurrent_forall(Generator, Test, _) :- forall(Generator, Test).

concurrent_maplist(Goal, As) :- maplist(first(Goal), As).
concurrent_maplist(Goal, As, Bs) :- maplist(first(Goal), As, Bs).
concurrent_maplist(Goal, As, Bs, Cs) :- maplist(first(Goal), As, Bs, Cs).

first(Goal, A) :- call(Goal, A), !.
first(Goal, A, B) :- call(Goal, A, B), !.
first(Goal, A, B, C) :- call(Goal, A, B, C), !.
