% Mutable maps whose changes are undone on backtracking: ht(Size, Tree), updated by setarg/3.
% A balanced tree behind the interface keeps every operation free of hash order.

:- module(hashtable,
          [ ht_del/3, ht_gen/3, ht_get/3, ht_is_hashtable/1, ht_keys/2, ht_new/1, ht_pairs/2,
            ht_put/3, ht_put/5, ht_put_new/3, ht_size/2, ht_update/4
          ]).

ht_new(Table) :-
    duplicate_term(ht(0, t), Table).

ht_is_hashtable(Table) :-
    nonvar(Table),
    Table = ht(Size, _),
    integer(Size).

ht_size(ht(Size, _), Size).

ht_get(ht(_, Tree), Key, Value) :-
    must_be(nonvar, Key),
    get_assoc(Key, Tree, Value).

ht_put(Table, Key, Value) :-
    ht_put(Table, Key, Value, _, _).

ht_put(Table, Key, Value, IfNew, Old) :-
    (   ht_update(Table, Key, Previous, Value)
    ->  Old = Previous
    ;   Old = IfNew,
        Table = ht(_, Tree),
        put_assoc(Key, Tree, Value, Larger),
        store(Table, 1, Larger)
    ).

ht_put_new(Table, Key, Value) :-
    \+ ht_get(Table, Key, _),
    ht_put(Table, Key, Value).

ht_update(Table, Key, Old, New) :-
    must_be(nonvar, Key),
    Table = ht(_, Tree),
    get_assoc(Key, Tree, Old, Updated, New),
    store(Table, 0, Updated).

ht_del(Table, Key, Value) :-
    must_be(nonvar, Key),
    Table = ht(_, Tree),
    del_assoc(Key, Tree, Value, Smaller),
    store(Table, -1, Smaller).

store(Table, Growth, Tree) :-
    arg(1, Table, Size),
    NewSize is Size + Growth,
    setarg(1, Table, NewSize),
    setarg(2, Table, Tree).

ht_gen(ht(_, Tree), Key, Value) :-
    gen_assoc(Key, Tree, Value).

ht_keys(ht(_, Tree), Keys) :-
    assoc_to_keys(Tree, Keys).

ht_pairs(Table, Pairs) :-
    (   var(Table)
    ->  must_be(list, Pairs),
        ht_new(Table),
        pairs_keys_values(Pairs, Keys, Values),
        maplist(ht_put(Table), Keys, Values)
    ;   Table = ht(_, Tree),
        assoc_to_list(Tree, Pairs)
    ).
