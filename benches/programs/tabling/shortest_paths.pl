% Shortest distances in a weighted graph, with a moded table.
:- table distance(_, _, min).

edge(From, To, Length) :-
    between(1, 4, Kind),
    To is (From * Kind * 13 + Kind) mod 2003,
    Length is (From + Kind * To) mod 17 + 1.

distance(From, To, Length) :- edge(From, To, Length).
distance(From, To, Length) :- distance(From, Middle, First), edge(Middle, To, Last), Length is First + Last.

main :- aggregate_all(sum(Length), (between(1, 20, From), distance(From, _, Length)), Total), writeln(Total).
