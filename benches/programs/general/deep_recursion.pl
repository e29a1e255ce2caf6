% Recursion that is not last-call, over a long list and a deep term.

main :- work(1000000).

work(N) :-
    count_down(N, List),
    total(List, Total),
    nest(List, Term),
    depth(Term, Depth),
    write(Total-Depth), nl.

count_down(0, []) :- !.
count_down(N, [N|Rest]) :- M is N - 1, count_down(M, Rest).

total([], 0).
total([X|Xs], Total) :- total(Xs, Rest), Total is Rest + X.

nest([], leaf).
nest([X|Xs], Term) :- nest(Xs, Inner), Term = node(Inner, X).

depth(leaf, 0).
depth(node(Inner, _), Depth) :- depth(Inner, Below), Depth is Below + 1.
