% Grammar rules that take grammar rules: sequences, options and iteration.

:- module(dcg_high_order,
          [ foreach//2, foreach//3, optional//2, sequence//2, sequence//3, sequence//5 ]).

:- meta_predicate
    foreach(0, //, ?, ?), foreach(0, //, //, ?, ?), optional(//, //, ?, ?), sequence(3, ?, ?, ?),
    sequence(3, //, ?, ?, ?), sequence(//, 3, //, //, ?, ?, ?).

sequence(Element, Items) -->
    repeated(Items, Element).

repeated([Item|Items], Element) --> call(Element, Item), repeated(Items, Element).
repeated([], _) --> [].

sequence(Element, Separator, Items) -->
    separated(Items, Element, Separator).

% A matched separator commits to one more element.
separated([Item|Items], Element, Separator) -->
    call(Element, Item),
    (   { Items \== [] }, Separator
    ->  !,
        { Items = [_|_] },
        separated(Items, Element, Separator)
    ;   { Items = [] }
    ).
separated([], _, _) --> [].

sequence(Start, Element, Separator, End, Items) -->
    Start,
    separated(Items, Element, Separator),
    End,
    !.

optional(Match, Default) -->
    ( Match -> [] ; Default -> [] ).

foreach(Generator, Element) -->
    foreach(Generator, Element, []).

foreach(Generator, Element, Separator) -->
    { findall(Element, Generator, Elements) },
    separated(Elements, phrase, Separator).
