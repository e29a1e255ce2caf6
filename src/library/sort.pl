% Sorting by a predicate of the caller.

:- module(sort, [locale_sort/2, predsort/3]).

:- meta_predicate predsort(3, +, -).

% A merge sort. Of two elements that compare `=`, the later is dropped.
predsort(Compare, List, Sorted) :-
    length(List, Length),
    sort_front(Length, Compare, List, _, Result),
    !,
    Sorted = Result.

sort_front(0, _, List, List, []) :- !.
sort_front(1, _, [Item|Rest], Rest, [Item]) :- !.
sort_front(Length, Compare, List, Rest, Sorted) :-
    Half is Length // 2,
    Other is Length - Half,
    sort_front(Half, Compare, List, Middle, Left),
    sort_front(Other, Compare, Middle, Rest, Right),
    merge(Left, Right, Compare, Sorted).

merge([], Rights, _, Rights).
merge([Left|Lefts], Rights, Compare, Merged) :-
    (   Rights = [Right|Later]
    ->  call(Compare, Order, Left, Right),
        !,
        merge(Order, Left, Lefts, Right, Later, Compare, Merged)
    ;   Merged = [Left|Lefts]
    ).

merge(<, Left, Lefts, Right, Rights, Compare, [Left|Merged]) :-
    merge(Lefts, [Right|Rights], Compare, Merged).
merge(=, Left, Lefts, _, Rights, Compare, [Left|Merged]) :-
    merge(Lefts, Rights, Compare, Merged).
merge(>, Left, Lefts, Right, Rights, Compare, [Right|Merged]) :-
    merge([Left|Lefts], Rights, Compare, Merged).

% Runs do not depend on the locale, so this orders by character code.
locale_sort(Texts, Sorted) :-
    map_list_to_pairs(text_to_string, Texts, Keyed),
    keysort(Keyed, Ordered),
    pairs_values(Ordered, Sorted).
