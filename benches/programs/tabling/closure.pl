% The transitive closure of a graph with cycles, by left and by right recursion.
:- table left/2, right/2.

edge(From, To) :- between(1, 400, From), ( To is From mod 400 + 1 ; To is From * 7 mod 400 + 1 ).

left(From, To) :- edge(From, To).
left(From, To) :- left(From, Middle), edge(Middle, To).

right(From, To) :- edge(From, To).
right(From, To) :- edge(From, Middle), right(Middle, To).

main :-
    aggregate_all(count, left(_, _), Left),
    aggregate_all(count, right(1, _), Right),
    writeln(Left-Right).
