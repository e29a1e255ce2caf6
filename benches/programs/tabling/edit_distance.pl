% Memoisation: the edit distance between two sequences, with one table for each pair of prefixes.
:- table distance/3.

distance(0, J, J) :- !.
distance(I, 0, I) :- !.
distance(I, J, Distance) :-
    I1 is I - 1,
    J1 is J - 1,
    distance(I1, J, Deleted),
    distance(I, J1, Inserted),
    distance(I1, J1, Kept),
    ( I * I mod 7 =:= J * 3 mod 5 -> Change = 0 ; Change = 1 ),
    Distance is min(min(Deleted, Inserted) + 1, Kept + Change).

main :- distance(330, 330, Distance), writeln(Distance).
