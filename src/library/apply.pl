% Applying a closure to the elements of lists.
% Each helper takes a list first, so that first-argument indexing leaves no choicepoint.

:- module(apply,
          [ convlist/3, exclude/3, foldl/4, foldl/5, foldl/6, foldl/7, include/3, maplist/2,
            maplist/3, maplist/4, maplist/5, maplist/6, maplist/7, partition/4, partition/5,
            scanl/4, scanl/5, scanl/6, scanl/7
          ]).

:- meta_predicate
    convlist(2, +, -), exclude(1, +, -), include(1, +, -),
    partition(1, +, -, -), partition(2, +, -, -, -),
    maplist(1, ?), maplist(2, ?, ?), maplist(3, ?, ?, ?), maplist(4, ?, ?, ?, ?),
    maplist(5, ?, ?, ?, ?, ?), maplist(6, ?, ?, ?, ?, ?, ?),
    foldl(3, +, +, -), foldl(4, +, +, +, -), foldl(5, +, +, +, +, -), foldl(6, +, +, +, +, +, -),
    scanl(3, +, +, -), scanl(4, +, +, +, -), scanl(5, +, +, +, +, -), scanl(6, +, +, +, +, +, -).

include(Test, List, Kept) :-
    include_(List, Test, Kept).

include_([], _, []).
include_([Item|Items], Test, Kept) :-
    (   call(Test, Item)
    ->  Kept = [Item|Rest]
    ;   Kept = Rest
    ),
    include_(Items, Test, Rest).

exclude(Test, List, Kept) :-
    exclude_(List, Test, Kept).

exclude_([], _, []).
exclude_([Item|Items], Test, Kept) :-
    (   call(Test, Item)
    ->  Kept = Rest
    ;   Kept = [Item|Rest]
    ),
    exclude_(Items, Test, Rest).

partition(Test, List, Passed, Failed) :-
    partition_(List, Test, Passed, Failed).

partition_([], _, [], []).
partition_([Item|Items], Test, Passed, Failed) :-
    (   call(Test, Item)
    ->  Passed = [Item|Rest],
        partition_(Items, Test, Rest, Failed)
    ;   Failed = [Item|Rest],
        partition_(Items, Test, Passed, Rest)
    ).

partition(Compare, List, Less, Equal, Greater) :-
    partition_(List, Compare, Less, Equal, Greater).

partition_([], _, [], [], []).
partition_([Item|Items], Compare, Less, Equal, Greater) :-
    call(Compare, Item, Order),
    (   Order = (<)
    ->  Less = [Item|Rest],
        partition_(Items, Compare, Rest, Equal, Greater)
    ;   Order == (=)
    ->  Equal = [Item|Rest],
        partition_(Items, Compare, Less, Rest, Greater)
    ;   Order == (>)
    ->  Greater = [Item|Rest],
        partition_(Items, Compare, Less, Equal, Rest)
    ;   must_be(oneof([<, =, >]), Order)
    ).

convlist(Goal, List, Converted) :-
    convlist_(List, Goal, Converted).

convlist_([], _, []).
convlist_([Item|Items], Goal, Converted) :-
    (   call(Goal, Item, Result)
    ->  Converted = [Result|Rest]
    ;   Converted = Rest
    ),
    convlist_(Items, Goal, Rest).

maplist(Goal, As) :-
    maplist_(As, Goal).

maplist_([], _).
maplist_([A|As], Goal) :-
    call(Goal, A),
    maplist_(As, Goal).

maplist(Goal, As, Bs) :-
    (   var(As)
    ->  shape_like([Bs], As)
    ;   true
    ),
    maplist_(As, Bs, Goal).

maplist_([], [], _).
maplist_([A|As], [B|Bs], Goal) :-
    call(Goal, A, B),
    maplist_(As, Bs, Goal).

maplist(Goal, As, Bs, Cs) :-
    (   var(As)
    ->  shape_like([Bs, Cs], As)
    ;   true
    ),
    maplist_(As, Bs, Cs, Goal).

maplist_([], [], [], _).
maplist_([A|As], [B|Bs], [C|Cs], Goal) :-
    call(Goal, A, B, C),
    maplist_(As, Bs, Cs, Goal).

maplist(Goal, As, Bs, Cs, Ds) :-
    (   var(As)
    ->  shape_like([Bs, Cs, Ds], As)
    ;   true
    ),
    maplist_(As, Bs, Cs, Ds, Goal).

maplist_([], [], [], [], _).
maplist_([A|As], [B|Bs], [C|Cs], [D|Ds], Goal) :-
    call(Goal, A, B, C, D),
    maplist_(As, Bs, Cs, Ds, Goal).

maplist(Goal, As, Bs, Cs, Ds, Es) :-
    maplist_(As, Bs, Cs, Ds, Es, Goal).

maplist_([], [], [], [], [], _).
maplist_([A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], Goal) :-
    call(Goal, A, B, C, D, E),
    maplist_(As, Bs, Cs, Ds, Es, Goal).

maplist(Goal, As, Bs, Cs, Ds, Es, Fs) :-
    maplist_(As, Bs, Cs, Ds, Es, Fs, Goal).

maplist_([], [], [], [], [], [], _).
maplist_([A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], [F|Fs], Goal) :-
    call(Goal, A, B, C, D, E, F),
    maplist_(As, Bs, Cs, Ds, Es, Fs, Goal).

% When only a later list is known, giving the first its length keeps the loop deterministic.
shape_like([], _).
shape_like([Other|Others], List) :-
    (   is_list(Other)
    ->  length(Other, Length),
        length(List, Length)
    ;   shape_like(Others, List)
    ).

foldl(Goal, As, Start, End) :-
    foldl_(As, Goal, Start, End).

foldl_([], _, End, End).
foldl_([A|As], Goal, State, End) :-
    call(Goal, A, State, Next),
    foldl_(As, Goal, Next, End).

foldl(Goal, As, Bs, Start, End) :-
    foldl_(As, Bs, Goal, Start, End).

foldl_([], [], _, End, End).
foldl_([A|As], [B|Bs], Goal, State, End) :-
    call(Goal, A, B, State, Next),
    foldl_(As, Bs, Goal, Next, End).

foldl(Goal, As, Bs, Cs, Start, End) :-
    foldl_(As, Bs, Cs, Goal, Start, End).

foldl_([], [], [], _, End, End).
foldl_([A|As], [B|Bs], [C|Cs], Goal, State, End) :-
    call(Goal, A, B, C, State, Next),
    foldl_(As, Bs, Cs, Goal, Next, End).

foldl(Goal, As, Bs, Cs, Ds, Start, End) :-
    foldl_(As, Bs, Cs, Ds, Goal, Start, End).

foldl_([], [], [], [], _, End, End).
foldl_([A|As], [B|Bs], [C|Cs], [D|Ds], Goal, State, End) :-
    call(Goal, A, B, C, D, State, Next),
    foldl_(As, Bs, Cs, Ds, Goal, Next, End).

scanl(Goal, As, Start, [Start|States]) :-
    scanl_(As, Goal, Start, States).

scanl_([], _, _, []).
scanl_([A|As], Goal, State, [Next|States]) :-
    call(Goal, A, State, Next),
    scanl_(As, Goal, Next, States).

scanl(Goal, As, Bs, Start, [Start|States]) :-
    scanl_(As, Bs, Goal, Start, States).

scanl_([], [], _, _, []).
scanl_([A|As], [B|Bs], Goal, State, [Next|States]) :-
    call(Goal, A, B, State, Next),
    scanl_(As, Bs, Goal, Next, States).

scanl(Goal, As, Bs, Cs, Start, [Start|States]) :-
    scanl_(As, Bs, Cs, Goal, Start, States).

scanl_([], [], [], _, _, []).
scanl_([A|As], [B|Bs], [C|Cs], Goal, State, [Next|States]) :-
    call(Goal, A, B, C, State, Next),
    scanl_(As, Bs, Cs, Goal, Next, States).

scanl(Goal, As, Bs, Cs, Ds, Start, [Start|States]) :-
    scanl_(As, Bs, Cs, Ds, Goal, Start, States).

scanl_([], [], [], [], _, _, []).
scanl_([A|As], [B|Bs], [C|Cs], [D|Ds], Goal, State, [Next|States]) :-
    call(Goal, A, B, C, D, State, Next),
    scanl_(As, Bs, Cs, Ds, Goal, Next, States).
