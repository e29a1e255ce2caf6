% Sets as lists in the standard order of terms, without duplicates.

:- module(ordsets,
          [ is_ordset/1, list_to_ord_set/2, ord_add_element/3, ord_del_element/3, ord_disjoint/2,
            ord_empty/1, ord_intersect/2, ord_intersect/3, ord_intersection/2, ord_intersection/3,
            ord_intersection/4, ord_memberchk/2, ord_selectchk/3, ord_seteq/2, ord_subset/2,
            ord_subtract/3, ord_symdiff/3, ord_union/2, ord_union/3, ord_union/4
          ]).

is_ordset(Term) :-
    is_list(Term),
    (   Term = [First|Rest]
    ->  ascends(Rest, First)
    ;   true
    ).

ascends([], _).
ascends([Item|Items], Previous) :-
    Previous @< Item,
    ascends(Items, Item).

ord_empty([]).

ord_seteq(Left, Right) :-
    Left == Right.

list_to_ord_set(List, Set) :-
    sort(List, Set).

ord_memberchk(Item, Set) :-
    '$drop_below'(Set, Item, [First|_]),
    First == Item.

ord_add_element([], Item, [Item]).
ord_add_element([First|Rest], Item, Set) :-
    (   First @< Item
    ->  Set = [First|More],
        ord_add_element(Rest, Item, More)
    ;   First == Item
    ->  Set = [First|Rest]
    ;   Set = [Item, First|Rest]
    ).

ord_del_element([], _, []).
ord_del_element([First|Rest], Item, Set) :-
    (   First @< Item
    ->  Set = [First|More],
        ord_del_element(Rest, Item, More)
    ;   First == Item
    ->  Set = Rest
    ;   Set = [First|Rest]
    ).

% Also inserts: given Item and Rest, it finds Set.
ord_selectchk(Item, Set, Rest) :-
    (   is_list(Set)
    ->  ord_memberchk(Item, Set),
        ord_del_element(Set, Item, Rest)
    ;   \+ ord_memberchk(Item, Rest),
        ord_add_element(Rest, Item, Set)
    ).

ord_intersect([Left|Lefts], [Right|Rights]) :-
    (   Left @< Right
    ->  ord_intersect(Lefts, [Right|Rights])
    ;   Left == Right
    ->  true
    ;   ord_intersect([Left|Lefts], Rights)
    ).

ord_disjoint(Left, Right) :-
    \+ ord_intersect(Left, Right).

ord_intersect(Left, Right, Common) :-
    ord_intersection(Left, Right, Common).

ord_intersection([Set|Sets], Common) :-
    foldl(ord_intersection, Sets, Set, Common).

ord_intersection([], _, []).
ord_intersection([Item|Items], Others, Common) :-
    '$drop_below'(Others, Item, Later),
    (   Later = [Next|Rest]
    ->  (   Next == Item
        ->  Common = [Item|More],
            ord_intersection(Items, Rest, More)
        ;   ord_intersection(Items, Later, Common)
        )
    ;   Common = []
    ).

ord_intersection(Left, Right, Common, OnlyRight) :-
    ord_intersection(Left, Right, Common),
    ord_subtract(Right, Left, OnlyRight).

ord_subset([], _).
ord_subset([Item|Items], Set) :-
    '$drop_below'(Set, Item, [Next|Rest]),
    Next == Item,
    ord_subset(Items, Rest).

ord_subtract([], _, []).
ord_subtract([Item|Items], Unwanted, Kept) :-
    '$drop_below'(Unwanted, Item, Later),
    (   Later = [Next|Rest]
    ->  (   Next == Item
        ->  ord_subtract(Items, Rest, Kept)
        ;   Kept = [Item|More],
            ord_subtract(Items, Later, More)
        )
    ;   Kept = [Item|Items]
    ).

ord_union(Sets, Union) :-
    append(Sets, Items),
    sort(Items, Union).

ord_union([], Set, Union) => Union = Set.
ord_union([Item|Items], Set, Union) => merge(Set, Item, Items, Union).

merge([], Item, Items, [Item|Items]).
merge([Other|Others], Item, Items, Union) :-
    (   Other @< Item
    ->  Union = [Other|More],
        merge(Others, Item, Items, More)
    ;   Union = [Item|More],
        (   Other == Item
        ->  ord_union(Items, Others, More)
        ;   merge(Items, Other, Others, More)
        )
    ).

ord_union(Old, Added, Union, New) :-
    ord_union(Old, Added, Union),
    ord_subtract(Added, Old, New).

ord_symdiff(Left, Right, Difference) :-
    ord_subtract(Left, Right, OnlyLeft),
    ord_subtract(Right, Left, OnlyRight),
    ord_union(OnlyLeft, OnlyRight, Difference).
