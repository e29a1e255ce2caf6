% A list whose element I says how often I occurs in it, by reification.
:- use_module(library(clpfd)).

occurrences(Series, Count, Value, Next) :-
    maplist(equals(Value), Series, Truths),
    sum(Truths, #=, Count),
    Next is Value + 1.

equals(Value, Element, Truth) :- Element #= Value #<==> Truth.

main :-
    length(Series, 24),
    Series ins 0..23,
    foldl(occurrences(Series), Series, 0, Length),
    sum(Series, #=, Length),
    forall(label(Series), writeln(Series)).
