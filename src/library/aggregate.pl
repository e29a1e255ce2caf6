% Counts, sums, extremes, bags and sets over the solutions of a goal.

:- module(aggregate,
          [ aggregate/3, aggregate/4, aggregate_all/3, aggregate_all/4, foreach/2,
            free_variables/4
          ]).

:- meta_predicate
    aggregate(?, ^, -), aggregate(?, ?, ^, -), aggregate_all(?, 0, -), aggregate_all(?, ?, 0, -),
    foreach(0, 0).

aggregate(Template, Goal, Result) :-
    operation(Template, Operation, Item),
    bagof(Item, Goal, Items),
    fold(Operation, Items, Result).

aggregate(Template, Discriminator, Goal, Result) :-
    operation(Template, Operation, Item),
    setof(Discriminator-Item, Goal, Pairs),
    pairs_values(Pairs, Items),
    fold(Operation, Items, Result).

% count and sum run in constant space.
aggregate_all(Template, Goal, Count), Template == count =>
    aggregate_all(sum(1), Goal, Count).
aggregate_all(sum(Expression), Goal, Sum) =>
    State = sum(0),
    (   call(Goal),
        arg(1, State, Partial),
        Next is Partial + Expression,
        nb_setarg(1, State, Next),
        fail
    ;   arg(1, State, Sum)
    ).
aggregate_all(Template, Goal, Result) =>
    operation(Template, Operation, Item),
    without_carets(Goal, Plain),
    findall(Item, Plain, Items),
    fold(Operation, Items, Result).

aggregate_all(Template, Discriminator, Goal, Result) :-
    operation(Template, Operation, Item),
    without_carets(Goal, Plain),
    findall(Discriminator-Item, Plain, Pairs),
    sort(Pairs, Unique),
    pairs_values(Unique, Items),
    fold(Operation, Items, Result).

without_carets(Goal, Plain) :-
    strip_module(Goal, Module, Inner),
    (   nonvar(Inner), Inner = _^Quantified
    ->  without_carets(Module:Quantified, Plain)
    ;   Plain = Module:Inner
    ).

% Item is what to collect from each solution and Operation what to do with the collection.
operation(Template, Operation, Item) :-
    must_be(nonvar, Template),
    (   simple_operation(Template, Simple, Collected)
    ->  Operation = Simple,
        Item = Collected
    ;   compound(Template)
    ->  Template =.. [Name|Parts],
        maplist(part_operation, Parts, Operations, Item),
        Operation = each(Name, Operations)
    ;   domain_error(aggregate_template, Template)
    ).

part_operation(Template, Operation, Item) :-
    must_be(nonvar, Template),
    (   simple_operation(Template, Operation, Item)
    ->  true
    ;   domain_error(aggregate_template, Template)
    ).

simple_operation(count, count, 1).
simple_operation(sum(Expression), sum, Expression).
simple_operation(max(Expression), max, Expression).
simple_operation(min(Expression), min, Expression).
simple_operation(max(Expression, Witness), witness(max, >), Expression-Witness).
simple_operation(min(Expression, Witness), witness(min, <), Expression-Witness).
simple_operation(bag(Item), bag, Item).
simple_operation(set(Item), set, Item).

fold(count, Items, Count) :- length(Items, Count).
fold(sum, Items, Sum) :- sum_list(Items, Sum).
fold(max, [First|Items], Max) :- Start is First, max_list([Start|Items], Max).
fold(min, [First|Items], Min) :- Start is First, min_list([Start|Items], Min).
fold(bag, Items, Items).
fold(set, Items, Set) :- sort(Items, Set).
fold(witness(Name, Beats), [First-Witness|Items], Result) :-
    Start is First,
    foldl(keep_better(Beats), Items, Start-Witness, Best-BestWitness),
    Result =.. [Name, Best, BestWitness].
fold(each(Name, Operations), Rows, Result) :-
    foldl(fold_column, Operations, Results, Rows, _),
    Result =.. [Name|Results].

keep_better(Beats, Expression-Witness, Best-BestWitness, Better) :-
    Value is Expression,
    (   call(Beats, Value, Best)
    ->  Better = Value-Witness
    ;   Better = Best-BestWitness
    ).

fold_column(Operation, Result, Rows, Rests) :-
    maplist(first_rest, Rows, Column, Rests),
    fold(Operation, Column, Result).

first_rest([First|Rest], First, Rest).

foreach(Generator, Goal) :-
    term_variables(Generator, Generated),
    term_variables(Goal, Used),
    include(occurs_among(Generated), Used, Shared),
    findall(Shared, Generator, Instances),
    maplist(call_instance(Shared, Goal), Instances).

occurs_among(Variables, Variable) :-
    member(Other, Variables),
    Other == Variable,
    !.

% Subterms without a shared variable stay the same term, so that setarg/3 on them is seen.
call_instance(Shared, Goal, Values) :-
    copy_term_nat(Shared, Goal, Values, Instance),
    call(Instance).

free_variables(Term, Bound, Known, Free) :-
    (   var(Term)
    ->  (   ( contains_var(Term, Bound) ; occurs_among(Known, Term) )
        ->  Free = Known
        ;   Free = [Term|Known]
        )
    ;   binder(Term, Binds, Inner)
    ->  free_variables(Inner, Bound-Binds, Known, Free)
    ;   compound(Term)
    ->  compound_name_arguments(Term, _, Arguments),
        reverse(Arguments, Reversed),
        foldl(free_in(Bound), Reversed, Known, Free)
    ;   Free = Known
    ).

free_in(Bound, Term, Known, Free) :-
    free_variables(Term, Bound, Known, Free).

binder(\+ _, [], true).
binder(not(_), [], true).
binder(Variables^Goal, Variables, Goal).
binder(setof(Template, Goal, Set), Template, Goal-Set).
binder(bagof(Template, Goal, Bag), Template, Goal-Bag).
