% Lists whose tail is computed when it is first unified, and remembered over backtracking.

:- module(lazy_lists,
          [ lazy_get_codes/4, lazy_list/2, lazy_list/3,
            lazy_list_length/2, lazy_list_materialize/1, lazy_read_lines/4, lazy_read_terms/4
          ]).

:- meta_predicate lazy_list(2, -), lazy_list(3, +, -).

lazy_list(Next, List) :-
    put_attr(List, lazy_lists, lazy(slices(Next), unread, none)).

lazy_list(Next, State, List) :-
    put_attr(List, lazy_lists, lazy(items(Next, State), unread, none)).

% The attribute is lazy(Source, Slice-Tail or unread, the attribute for Tail). The last is linked, not
% copied, as it must keep sharing the closure and its mutable state. So it is built by =../2, which
% leaves in it no binding that backtracking could undo.
attr_unify_hook(Lazy, Value) :-
    (   Lazy = lazy(Source, unread, _)
    ->  once(produce(Source, Slice, Tail, Rest)),
        nb_setarg(2, Lazy, Slice-Tail),
        Following =.. [lazy, Rest, unread, none],
        nb_linkarg(3, Lazy, Following)
    ;   true
    ),
    Lazy = lazy(_, Items-End, Next),
    ( var(End) -> put_attr(End, lazy_lists, Next) ; true ),
    Value = Items.

produce(slices(Next), Slice, Tail, Rest) :-
    call(Next, Slice, Tail),
    Rest =.. [slices, Next].
produce(items(Next, State), Slice, Tail, Rest) :-
    (   call(Next, State, Reached, Item)
    ->  duplicate_term(Reached, Later),
        Rest =.. [items, Next, Later],
        Slice = [Item|Tail]
    ;   Rest = none,
        Slice = [],
        Tail = []
    ).

attribute_goals(List) -->
    { get_attr(List, lazy_lists, lazy(Source, _, _)) },
    (   { Source = slices(Next) }
    ->  [lazy_list(Next, List)]
    ;   { Source = items(Next, State) },
        [lazy_list(Next, State, List)]
    ).

lazy_list_materialize(List) :-
    lazy_list_length(List, _).

lazy_list_length(List, Length) :-
    count(List, 0, Length).

count(List, Seen, Length) :-
    (   var(List), \+ attvar(List)
    ->  type_error(lazy_list, List)
    ;   List = [_|Rest]
    ->  Next is Seen + 1,
        count(Rest, Next, Length)
    ;   List = [],
        Length = Seen
    ).

lazy_get_codes(Stream, Count, Codes, Tail) :-
    read_string(Stream, Count, Text),
    ( Text == "" -> Codes = [], Tail = [] ; format(codes(Codes, Tail), '~s', [Text]) ).

lazy_read_terms(Stream, Options, Terms, Tail) :-
    read_term(Stream, Term, Options),
    one_item(Term, Terms, Tail).

lazy_read_lines(Stream, Options, Lines, Tail) :-
    option(as(Type), Options, string),
    read_line_to_string(Stream, Text),
    (   Text == end_of_file
    ->  Line = Text
    ;   Sink =.. [Type, Line],
        format(Sink, '~s', [Text])
    ),
    one_item(Line, Lines, Tail).

one_item(Item, Items, Tail) :-
    ( Item == end_of_file -> Items = [], Tail = [] ; Items = [Item|Tail] ).
