% Tries as programs use them: mutable maps from terms, compared as variants, to values.
% Entries are clauses indexed by a hash of trie and key. They come back in the order of insertion.

:- module('$tries',
          [ current_trie/1, is_trie/1, trie_delete/3, trie_destroy/1, trie_gen/2, trie_gen/3,
            trie_insert/2, trie_insert/3, trie_lookup/3, trie_new/1, trie_property/2,
            trie_update/3
          ]).

:- dynamic current_trie/1, entry/4.     % entry(Hash, Trie, Key, Value)

trie_new(Trie) :-
    gensym('<trie>', Trie),
    assertz(current_trie(Trie)).

is_trie(Term) :-
    atom(Term),
    current_trie(Term).

must_be_trie(Trie) :-
    must_be(nonvar, Trie),
    ( is_trie(Trie) -> true ; type_error(trie, Trie) ).

trie_destroy(Trie) :-
    must_be_trie(Trie),
    retractall(entry(_, Trie, _, _)),
    retractall(current_trie(Trie)).

key_hash(Trie, Key, Hash) :-
    must_be_trie(Trie),
    variant_hash(Trie-Key, Hash).

trie_lookup(Trie, Key, Value) :-
    key_hash(Trie, Key, Hash),
    entry(Hash, Trie, Stored, Found),
    Stored =@= Key,
    !,
    Value = Found.

trie_insert(Trie, Key) :-
    trie_insert(Trie, Key, '$no_value').

trie_insert(Trie, Key, Value) :-
    (   trie_lookup(Trie, Key, Known)
    ->  Known \=@= Value,
        permission_error(modify, trie_key, Key)
    ;   key_hash(Trie, Key, Hash),
        assertz(entry(Hash, Trie, Key, Value))
    ).

trie_update(Trie, Key, Value) :-
    ignore(trie_delete(Trie, Key, _)),
    trie_insert(Trie, Key, Value).

trie_delete(Trie, Key, Value) :-
    trie_lookup(Trie, Key, Value),
    key_hash(Trie, Key, Hash),
    \+ \+ retract(entry(Hash, Trie, Key, _)).

trie_gen(Trie, Key) :-
    trie_gen(Trie, Key, _).

trie_gen(Trie, Key, Value) :-
    must_be_trie(Trie),
    entry(_, Trie, Key, Value).

trie_property(Trie, value_count(Count)) :-
    current_trie(Trie),
    aggregate_all(count, entry(_, Trie, _, _), Count).
