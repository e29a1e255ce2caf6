% Sets that survive backtracking: nb_set(Buckets, Size), a hash table of copies compared as variants.

:- module(nb_set,
          [ add_nb_set/2, add_nb_set/3, empty_nb_set/1, gen_nb_set/2, nb_set_to_list/2,
            size_nb_set/2
          ]).

empty_nb_set(nb_set(Buckets, 0)) :-
    (   var(Buckets)
    ->  empty_buckets(32, Buckets)
    ;   true
    ).

empty_buckets(Count, Buckets) :-
    length(Lists, Count),
    maplist(=([]), Lists),
    Buckets =.. [buckets|Lists].

add_nb_set(Key, Set) :-
    add_nb_set(Key, Set, _).

add_nb_set(Key, Set, New) :-
    Set = nb_set(Buckets, Size),
    bucket_of(Key, Buckets, Index, Bucket),
    (   holds_variant(Bucket, Key)
    ->  New = false
    ;   New = true,
        nb_setarg(Index, Buckets, [Key|Bucket]),
        Larger is Size + 1,
        nb_setarg(2, Set, Larger),
        grow_if_full(Set)
    ).

bucket_of(Key, Buckets, Index, Bucket) :-
    variant_hash(Key, Hash),
    (   integer(Hash)
    ->  Number = Hash
    ;   term_hash(Hash, Number)
    ),
    functor(Buckets, _, Count),
    Index is Number mod Count + 1,
    arg(Index, Buckets, Bucket).

holds_variant([Stored|Rest], Key) :-
    (   Stored =@= Key
    ->  true
    ;   holds_variant(Rest, Key)
    ).

grow_if_full(Set) :-
    Set = nb_set(Buckets, Size),
    functor(Buckets, _, Count),
    (   Size > Count
    ->  Wider is Count * 4,
        empty_buckets(Wider, Grown),
        stored_keys(Set, Keys),
        maplist(file_key(Grown), Keys),
        nb_setarg(1, Set, Grown)
    ;   true
    ).

file_key(Buckets, Key) :-
    bucket_of(Key, Buckets, Index, Bucket),
    setarg(Index, Buckets, [Key|Bucket]).

stored_keys(nb_set(Buckets, _), Keys) :-
    Buckets =.. [_|Lists],
    append(Lists, Keys).

nb_set_to_list(Set, Keys) :-
    stored_keys(Set, Unordered),
    sort(Unordered, Keys).

gen_nb_set(Set, Key) :-
    nb_set_to_list(Set, Keys),
    member(Key, Keys).

size_nb_set(nb_set(_, Size), Size).
