% Filtering, limiting and ordering the sequence of a goal's solutions.

:- module(solution_sequences,
          [ call_nth/2, distinct/1, distinct/2, group_by/4, limit/2, offset/2, order_by/2,
            reduced/1, reduced/3
          ]).

:- meta_predicate
    call_nth(0, ?), distinct(0), distinct(?, 0), group_by(?, ?, 0, -), limit(+, 0), offset(+, 0),
    order_by(+, 0), reduced(0), reduced(?, 0, +).

distinct(Goal) :-
    distinct(Goal, Goal).

distinct(Witness, Goal) :-
    term_variables(Witness, Key),
    empty_nb_set(Seen),
    call(Goal),
    add_nb_set(Key, Seen, true).

reduced(Goal) :-
    reduced(Goal, Goal, []).

reduced(Witness, Goal, Options) :-
    option(size_limit(Limit), Options, 10000),
    term_variables(Witness, Key),
    empty_nb_set(Empty),
    State = seen(_),
    nb_setarg(1, State, Empty),
    call(Goal),
    arg(1, State, Seen),
    add_nb_set(Key, Seen, true),
    size_nb_set(Seen, Size),
    (   Size >= Limit
    ->  nb_setarg(1, State, Empty)
    ;   true
    ).

limit(Count, Goal) :-
    (   Count == infinite
    ->  call(Goal)
    ;   Count > 0,
        numbered(Goal, Nth),
        ( Nth >= Count -> ! ; true )
    ).

offset(Count, Goal) :-
    (   Count >= 0
    ->  numbered(Goal, Nth),
        Nth > Count
    ;   domain_error(not_less_than_zero, Count)
    ).

call_nth(Goal, Nth) :-
    (   var(Nth)
    ->  numbered(Goal, Nth)
    ;   must_be(integer, Nth),
        Nth >= 1
    ->  once(numbered(Goal, Nth))
    ;   domain_error(not_less_than_one, Nth)
    ).

numbered(Goal, Nth) :-
    State = count(0),
    call(Goal),
    arg(1, State, Before),
    Count is Before + 1,
    nb_setarg(1, State, Count),
    Nth = Count.

% One stable sort for each key, the least significant first.
order_by(Specs, Goal) :-
    must_be(list, Specs),
    ( Specs == [] -> domain_error(non_empty_list, Specs) ; true ),
    maplist(sort_key, Specs, Orders, Keys),
    term_variables(Goal, Variables),
    Row =.. [row, Variables|Keys],
    findall(Row, Goal, Rows),
    sort_columns(Orders, 2, Rows, Sorted),
    member(Row, Sorted).

sort_key(Spec, Order, Key) :-
    must_be(nonvar, Spec),
    (   Spec = asc(Key)
    ->  Order = (@=<)
    ;   Spec = desc(Key)
    ->  Order = (@>=)
    ;   domain_error(order_specifier, Spec)
    ).

sort_columns([], _, Rows, Rows).
sort_columns([Order|Orders], Column, Rows, Sorted) :-
    Next is Column + 1,
    sort_columns(Orders, Next, Rows, Partly),
    sort(Column, Order, Partly, Sorted).

group_by(By, Template, Goal, Bag) :-
    term_variables(By, Grouped),
    term_variables(Grouped-Goal, All),
    append(Grouped, Others, All),
    bagof(Template, Others^Goal, Bag).
