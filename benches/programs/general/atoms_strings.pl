% Builds, splits, searches and converts lines of text.

main :- work(60000).

work(N) :-
    aggregate_all(sum(Score), ( between(1, N, I), line(I, Line), score(Line, Score) ), Sum),
    write(Sum), nl.

line(I, Line) :-
    Price is I * 37 mod 1000,
    format(string(Line), "item_~d, ~a ,~d,the quick brown fox", [I, widget, Price]).

score(Line, Score) :-
    split_string(Line, ",", " ", [Id, Kind, PriceText, Words]),
    number_string(Price, PriceText),
    atom_string(Atom, Id),
    atom_concat(item_, Digits, Atom),
    atom_number(Digits, Number),
    string_upper(Kind, Upper),
    string_concat(Upper, Words, Joined),
    string_chars(Joined, Chars),
    reverse(Chars, Reversed),
    atom_chars(Backwards, Reversed),
    once(sub_atom(Backwards, Before, _, _, kciuq)),
    atomic_list_concat(Parts, ' ', Backwards),
    atomic_list_concat(Parts, '--', Dashed),
    atom_length(Dashed, Length),
    Score is Price + Number + Before + Length.
