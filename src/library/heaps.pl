% Priority queues as pairing heaps: heap(Queue, Size), Queue being nil or t(Key, Priority, Children).
% Ties go to the entry melded second, which fixes the order of equal priorities as in SWI-Prolog.

:- module(heaps,
          [ add_to_heap/4, delete_from_heap/4, empty_heap/1, get_from_heap/4, heap_size/2,
            heap_to_list/2, is_heap/1, list_to_heap/2, merge_heaps/3, min_of_heap/3,
            min_of_heap/5, singleton_heap/3
          ]).

empty_heap(heap(nil, 0)).

singleton_heap(heap(t(Key, Priority, []), 1), Priority, Key).

heap_size(heap(_, Size), Size).

add_to_heap(heap(Queue, Size), Priority, Key, heap(Melded, Larger)) :-
    meld(Queue, t(Key, Priority, []), Melded),
    Larger is Size + 1.

get_from_heap(heap(t(Key, Priority, Children), Size), Priority, Key, heap(Queue, Smaller)) :-
    meld_pairs(Children, Queue),
    Smaller is Size - 1.

delete_from_heap(Heap, Priority, Key, Rest) :-
    get_from_heap(Heap, FirstPriority, FirstKey, Others),
    (   FirstKey = Key, FirstPriority = Priority
    ->  Rest = Others
    ;   delete_from_heap(Others, Priority, Key, Smaller),
        add_to_heap(Smaller, FirstPriority, FirstKey, Rest)
    ).

min_of_heap(heap(t(Key, Priority, _), _), Priority, Key).

min_of_heap(Heap, Priority1, Key1, Priority2, Key2) :-
    get_from_heap(Heap, Priority1, Key1, Rest),
    min_of_heap(Rest, Priority2, Key2).

merge_heaps(heap(Left, LeftSize), heap(Right, RightSize), heap(Queue, Size)) :-
    meld(Left, Right, Queue),
    Size is LeftSize + RightSize.

list_to_heap(Pairs, Heap) :-
    must_be(list, Pairs),
    foldl(add_pair, Pairs, heap(nil, 0), Heap).

add_pair(Priority-Key, Heap, Larger) :-
    add_to_heap(Heap, Priority, Key, Larger).

heap_to_list(Heap, Pairs) :-
    (   get_from_heap(Heap, Priority, Key, Rest)
    ->  Pairs = [Priority-Key|More],
        heap_to_list(Rest, More)
    ;   empty_heap(Heap),
        Pairs = []
    ).

is_heap(Heap) :-
    nonvar(Heap),
    Heap = heap(Queue, Size),
    integer(Size),
    (   Queue == nil
    ->  Size == 0
    ;   Size > 0,
        nonvar(Queue),
        Queue = t(_, Priority, _),
        ordered_below(Priority, Queue)
    ).

ordered_below(Bound, Queue) :-
    nonvar(Queue),
    Queue = t(_, Priority, Children),
    Bound @=< Priority,
    is_list(Children),
    maplist(ordered_below(Priority), Children).

meld(nil, Queue, Queue).
meld(t(Key, Priority, Children), Other, Queue) :-
    (   Other = t(OtherKey, OtherPriority, OtherChildren)
    ->  (   Priority @< OtherPriority
        ->  Queue = t(Key, Priority, [Other|Children])
        ;   Queue = t(OtherKey, OtherPriority, [t(Key, Priority, Children)|OtherChildren])
        )
    ;   Queue = t(Key, Priority, Children)
    ).

meld_pairs([], nil).
meld_pairs([First|Others], Queue) :-
    (   Others = [Second|Rest]
    ->  meld(First, Second, Pair),
        meld_pairs(Rest, Later),
        meld(Pair, Later, Queue)
    ;   Queue = First
    ).
