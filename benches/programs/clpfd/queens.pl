% All solutions of nine queens, then the first of forty by first-fail.
:- use_module(library(clpfd)).

queens(N, Queens) :- length(Queens, N), Queens ins 1..N, safe(Queens).

safe([]).
safe([Queen|Queens]) :- foldl(spares(Queen), Queens, 1, _), safe(Queens).

spares(Queen, Other, Distance, Next) :- Queen #\= Other, abs(Queen - Other) #\= Distance, Next #= Distance + 1.

main :-
    aggregate_all(count, (queens(9, Small), label(Small)), Count),
    writeln(Count),
    queens(40, Large),
    once(labeling([ff], Large)),
    writeln(Large).
