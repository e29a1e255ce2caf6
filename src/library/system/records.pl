% The recorded database. A record is a clause of '$record'/2, so erase/1 and instance/2 work on it.

:- module('$records', [recorda/2, recorda/3, recordz/2, recordz/3, recorded/2, recorded/3, current_key/1]).

:- dynamic '$record'/2.

recorda(Key, Value) :- key(Key, General), asserta('$record'(General, Value)).
recorda(Key, Value, Reference) :- key(Key, General), asserta('$record'(General, Value), Reference).
recordz(Key, Value) :- key(Key, General), assertz('$record'(General, Value)).
recordz(Key, Value, Reference) :- key(Key, General), assertz('$record'(General, Value), Reference).

recorded(Key, Value) :-
    pattern(Key, General),
    '$record'(General, Value).

recorded(Key, Value, Reference) :-
    pattern(Key, General),
    clause('$record'(General, Value), true, Reference).

current_key(Key) :-
    distinct(General, '$record'(General, _)),
    Key = General.

pattern(Key, General) :-
    (   var(Key) -> General = Key ; key(Key, General) ).

% Of a compound, only the name and arity count.
key(Key, General) :-
    (   compound(Key)
    ->  compound_name_arity(Key, Name, Arity),
        compound_name_arity(General, Name, Arity)
    ;   ( atom(Key) ; integer(Key) ; Key == [] )
    ->  General = Key
    ;   must_be(nonvar, Key),
        type_error(key, Key)
    ).
