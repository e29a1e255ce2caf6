% List predicates. Solution order, determinism and errors are SWI-Prolog's.
% Helpers take the list first, so that first-argument indexing leaves no choicepoint.

:- module(lists,
          [ append/2, append/3, clumped/2, delete/3, flatten/2, intersection/3, is_set/1, last/2,
            list_to_set/2, max_list/2, max_member/2, max_member/3, member/2, min_list/2,
            min_member/2, min_member/3, nextto/3, nth0/3, nth0/4, nth1/3, nth1/4, numlist/3,
            permutation/2, prefix/2, proper_length/2, reverse/2, same_length/2, select/3, select/4,
            selectchk/3, selectchk/4, subseq/3, subset/2, subtract/3, sum_list/2, union/3
          ]).

:- meta_predicate max_member(2, -, +), min_member(2, -, +).

member(Item, [First|Rest]) :-
    member_(Rest, Item, First).

% Looks one cell ahead, so the last element leaves no choicepoint.
member_(_, Item, Item).
member_([Next|Rest], Item, _) :-
    member_(Rest, Item, Next).

append([], List, List).
append([Item|Front], Back, [Item|Whole]) :-
    append(Front, Back, Whole).

append(Lists, Whole) :-
    must_be(list, Lists),
    append_all(Lists, Whole).

append_all([], []).
append_all([List|Lists], Whole) :-
    append(List, Rest, Whole),
    append_all(Lists, Rest).

prefix(Front, Whole) :-
    append(Front, _, Whole).

select(Item, [First|Others], Rest) :-
    select_(Others, First, Item, Rest).

select_(Others, Item, Item, Others).
select_([Next|Others], Skipped, Item, [Skipped|Rest]) :-
    select_(Others, Next, Item, Rest).

selectchk(Item, List, Rest) :-
    select(Item, List, Found),
    !,
    Rest = Found.

select(Old, OldList, New, NewList) :-
    replace(OldList, Old, New, NewList).

replace([Old|Rest], Old, New, [New|Rest]).
replace([Kept|OldList], Old, New, [Kept|NewList]) :-
    replace(OldList, Old, New, NewList).

selectchk(Old, OldList, New, NewList) :-
    replace(OldList, Old, New, NewList),
    !.

nextto(Left, Right, [Left, Right|_]).
nextto(Left, Right, [_|Rest]) :-
    nextto(Left, Right, Rest).

delete([], _, []).
delete([Item|Items], Pattern, Kept) :-
    (   Item \= Pattern
    ->  Kept = [Item|Rest]
    ;   Kept = Rest
    ),
    delete(Items, Pattern, Rest).

nth0(Index, List, Item) :-
    (   integer(Index)
    ->  Index >= 0,
        item_at(Index, List, Item)
    ;   each_item(Index, List, Item, 0)
    ).

nth1(Index, List, Item) :-
    (   integer(Index)
    ->  Index >= 1,
        Skip is Index - 1,
        item_at(Skip, List, Item)
    ;   each_item(Index, List, Item, 1)
    ).

% What is left to skip makes a partial list longer.
item_at(Skip, List, Item) :-
    '$drop_items'(Skip, List, Left, [First|Rest]),
    (   Left == 0
    ->  Item = First
    ;   Fewer is Left - 1,
        item_at(Fewer, Rest, Item)
    ).

each_item(Index, List, Item, Base) :-
    (   var(Index)
    ->  List = [First|Rest],
        each_item(Rest, First, Item, Base, Index)
    ;   must_be(integer, Index)
    ).

each_item(_, Item, Item, Index, Index).
each_item([Next|Rest], _, Item, Here, Index) :-
    There is Here + 1,
    each_item(Rest, Next, Item, There, Index).

nth0(Index, List, Item, Rest) :-
    (   var(Index)
    ->  take_each(List, Item, Rest, 0, Index)
    ;   must_be(nonneg, Index),
        take_at(Index, List, Item, Rest)
    ).

nth1(Index, List, Item, Rest) :-
    (   var(Index)
    ->  take_each(List, Item, Rest, 1, Index)
    ;   must_be(positive_integer, Index),
        Skip is Index - 1,
        take_at(Skip, List, Item, Rest)
    ).

take_each([Item|Rest], Item, Rest, Index, Index).
take_each([Kept|List], Item, [Kept|Rest], Here, Index) :-
    There is Here + 1,
    take_each(List, Item, Rest, There, Index).

take_at(Skip, [First|List], Item, Rest) :-
    (   Skip == 0
    ->  Item = First,
        Rest = List
    ;   Rest = [First|More],
        Left is Skip - 1,
        take_at(Left, List, Item, More)
    ).

last([First|Rest], Last) :-
    last_(Rest, First, Last).

last_([], Last, Last).
last_([Next|Rest], _, Last) :-
    last_(Rest, Next, Last).

proper_length(List, Length) :-
    '$skip_list'(Count, List, Tail),
    Tail == [],
    Length = Count.

same_length(Left, Right) :-
    (   var(Left)
    ->  same_length_(Right, Left)
    ;   same_length_(Left, Right)
    ).

same_length_([], []).
same_length_([_|Left], [_|Right]) :-
    same_length(Left, Right).

reverse(List, Reversed) :-
    (   is_list(List)
    ->  reverse_(List, [], Reversed)
    ;   same_length(List, Reversed),
        reverse_(List, [], Reversed)
    ).

reverse_([], Reversed, Reversed).
reverse_([Item|Items], Done, Reversed) :-
    reverse_(Items, [Item|Done], Reversed).

permutation(List, Permuted) :-
    list_tail(List, Length, Tail),
    list_tail(Permuted, OtherLength, OtherTail),
    (   Tail == []
    ->  length(Permuted, Length)
    ;   OtherTail == []
    ->  length(List, OtherLength)
    ;   length(List, Both),
        length(Permuted, Both)
    ),
    permute(List, Permuted).

list_tail(List, Length, Tail) :-
    '$skip_list'(Length, List, Tail),
    (   ( var(Tail) ; Tail == [] )
    ->  true
    ;   type_error(list, List)
    ).

permute([], []).
permute([First|Others], [Item|Permuted]) :-
    select_(Others, First, Item, Rest),
    permute(Rest, Permuted).

flatten(Nested, Flat) :-
    flatten_(Nested, Items, []),
    Flat = Items.

flatten_(Term, Items, Tail) :-
    (   var(Term)
    ->  Items = [Term|Tail]
    ;   Term == []
    ->  Items = Tail
    ;   Term = [First|Rest]
    ->  flatten_(First, Items, Middle),
        flatten_(Rest, Middle, Tail)
    ;   Items = [Term|Tail]
    ).

clumped([], []).
clumped([Item|Items], [Item-Count|Counts]) :-
    run_length(Items, Item, 1, Count, Rest),
    clumped(Rest, Counts).

run_length(Items, Item, Seen, Count, Rest) :-
    (   nonvar(Items), Items = [Next|More], Next == Item
    ->  Seen1 is Seen + 1,
        run_length(More, Item, Seen1, Count, Rest)
    ;   Count = Seen,
        Rest = Items
    ).

subseq([], [], []).
subseq([Item|Items], Chosen, [Item|Others]) :-
    subseq(Items, Chosen, Others).
subseq([Item|Items], [Item|Chosen], Others) :-
    subseq(Items, Chosen, Others).

max_member(Max, [First|Rest]) => max_member(@=<, Max, [First|Rest]).
max_member(_, []) => fail.

min_member(Min, [First|Rest]) => min_member(@=<, Min, [First|Rest]).
min_member(_, []) => fail.

max_member(NotAfter, Max, [First|Rest]) => greatest(Rest, NotAfter, First, Max).
max_member(_, _, []) => fail.

min_member(NotAfter, Min, [First|Rest]) => least(Rest, NotAfter, First, Min).
min_member(_, _, []) => fail.

greatest([], _, Max, Max).
greatest([Item|Items], NotAfter, Best, Max) :-
    (   call(NotAfter, Item, Best)
    ->  greatest(Items, NotAfter, Best, Max)
    ;   greatest(Items, NotAfter, Item, Max)
    ).

least([], _, Min, Min).
least([Item|Items], NotAfter, Best, Min) :-
    (   call(NotAfter, Best, Item)
    ->  least(Items, NotAfter, Best, Min)
    ;   least(Items, NotAfter, Item, Min)
    ).

sum_list(Numbers, Sum) :-
    sum_list(Numbers, 0, Sum).

sum_list([], Partial, Sum) => Sum = Partial.
sum_list([Number|Numbers], Partial, Sum) =>
    Next is Partial + Number,
    sum_list(Numbers, Next, Sum).

max_list([], _) => fail.
max_list([First|Numbers], Max) => max_list(Numbers, First, Max).

max_list([], Best, Max) => Max = Best.
max_list([Number|Numbers], Best, Max) =>
    Next is max(Best, Number),
    max_list(Numbers, Next, Max).

min_list([], _) => fail.
min_list([First|Numbers], Min) => min_list(Numbers, First, Min).

min_list([], Best, Min) => Min = Best.
min_list([Number|Numbers], Best, Min) =>
    Next is min(Best, Number),
    min_list(Numbers, Next, Min).

numlist(Low, High, Numbers) :-
    must_be(integer, Low),
    must_be(integer, High),
    Low =< High,
    count_up(Low, High, Numbers).

count_up(Low, High, [Low|Numbers]) :-
    (   Low == High
    ->  Numbers = []
    ;   Next is Low + 1,
        count_up(Next, High, Numbers)
    ).

is_set(List) :-
    proper_length(List, Length),
    sort(List, Unique),
    length(Unique, Length).

% Sorting on the item keeps its first occurrence; sorting on the position restores the order.
list_to_set(List, Set) :-
    must_be(list, List),
    with_positions(List, 0, Numbered),
    sort(1, @<, Numbered, Unique),
    sort(2, @<, Unique, Ordered),
    pairs_keys(Ordered, Set).

with_positions([], _, []).
with_positions([Item|Items], Position, [Item-Position|Numbered]) :-
    Next is Position + 1,
    with_positions(Items, Next, Numbered).

intersection([], _, Common) => Common = [].
intersection([Item|Items], Others, Common) =>
    (   memberchk(Item, Others)
    ->  Common = [Item|Rest]
    ;   Common = Rest
    ),
    intersection(Items, Others, Rest).

union([], Others, Union) => Union = Others.
union([Item|Items], Others, Union) =>
    (   memberchk(Item, Others)
    ->  Union = Rest
    ;   Union = [Item|Rest]
    ),
    union(Items, Others, Rest).

subset([], _) => true.
subset([Item|Items], Set) =>
    memberchk(Item, Set),
    subset(Items, Set).

subtract([], _, Kept) => Kept = [].
subtract([Item|Items], Unwanted, Kept) =>
    (   memberchk(Item, Unwanted)
    ->  Kept = Rest
    ;   Kept = [Item|Rest]
    ),
    subtract(Items, Unwanted, Rest).
