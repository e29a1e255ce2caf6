% Pythagorean triples, through non-linear propagation.
:- use_module(library(clpfd)).

main :-
    [A, B, C] ins 1..130,
    A #< B,
    A*A + B*B #= C*C,
    findall(A-B-C, label([A, B, C]), Triples),
    length(Triples, Count),
    last(Triples, Last),
    writeln(Count-Last).
