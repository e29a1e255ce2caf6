% Lists of Key-Value pairs.

:- module(pairs,
          [ group_pairs_by_key/2, map_list_to_pairs/3, pairs_keys/2, pairs_keys_values/3,
            pairs_values/2, transpose_pairs/2
          ]).

:- meta_predicate map_list_to_pairs(2, +, -).

pairs_keys_values(Pairs, Keys, Values) :-
    (   nonvar(Pairs)
    ->  unzip(Pairs, Keys, Values)
    ;   nonvar(Keys)
    ->  zip_keys(Keys, Values, Pairs)
    ;   zip_values(Values, Keys, Pairs)
    ).

unzip([], [], []).
unzip([Key-Value|Pairs], [Key|Keys], [Value|Values]) :-
    unzip(Pairs, Keys, Values).

zip_keys([], [], []).
zip_keys([Key|Keys], [Value|Values], [Key-Value|Pairs]) :-
    zip_keys(Keys, Values, Pairs).

zip_values([], [], []).
zip_values([Value|Values], [Key|Keys], [Key-Value|Pairs]) :-
    zip_values(Values, Keys, Pairs).

pairs_keys(Pairs, Keys) :-
    pairs_keys_values(Pairs, Keys, _).

pairs_values(Pairs, Values) :-
    pairs_keys_values(Pairs, _, Values).

group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    values_of_key(Pairs, Key, Values, Rest),
    group_pairs_by_key(Rest, Groups).

values_of_key(Pairs, Key, Values, Rest) :-
    (   Pairs = [Next-Value|More], Next == Key
    ->  Values = [Value|Others],
        values_of_key(More, Key, Others, Rest)
    ;   Values = [],
        Rest = Pairs
    ).

transpose_pairs(Pairs, Transposed) :-
    unzip(Pairs, Keys, Values),
    zip_keys(Values, Keys, Flipped),
    keysort(Flipped, Transposed).

map_list_to_pairs(KeyOf, Values, Pairs) :-
    with_keys(Values, KeyOf, Pairs).

with_keys([], _, []).
with_keys([Value|Values], KeyOf, [Key-Value|Pairs]) :-
    call(KeyOf, Value, Key),
    with_keys(Values, KeyOf, Pairs).
