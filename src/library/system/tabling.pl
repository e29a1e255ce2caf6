% Tabling by SLG resolution. The tables are in src/builtins/tabling; this is the scheduler.
%
% The first call of a variant runs the clauses to exhaustion. A call that meets an open table shifts: the rest of its
% clause is stored as a continuation, and is later run once for each answer. Answers leave a table only when it is
% complete.

:- module('$tabling',
          [ (table)/1, untable/1, current_table/2, abolish_all_tables/0, abolish_private_tables/0,
            abolish_shared_tables/0, abolish_nonincremental_tables/0, abolish_table_subgoals/1,
            abolish_module_tables/1, tnot/1, not_exists/1, undefined/0, call_delays/2, call_residual_program/2
          ]).

:- meta_predicate table(:), untable(:), current_table(:, -), abolish_table_subgoals(:), tnot(0), not_exists(0).

:- dynamic incremental/1.

% Declarations

table(Specification) :- forall(declared(Specification, user, variant, Head, Options), declare(Head, Options)).

untable(Specification) :-
    forall(declared(Specification, user, variant, Module:Head, _),
           ( functor(Head, Name, Arity),
             functor(Goal, Name, Arity),
             '$table_abolish'(Module:Goal),
             ignore(unwrap_predicate(Module:Name/Arity, table))
           )).

% Enumerates the heads in a specification, with their modes as arguments.
declared(Specification, _, _, _, _) :- var(Specification), !, instantiation_error(Specification).
declared(Module:Specification, _, Options0, Head, Options) :- !,
    must_be(atom, Module),
    declared(Specification, Module, Options0, Head, Options).
declared(Specification as More, Module, Options0, Head, Options) :- !,
    declared(Specification, Module, (More, Options0), Head, Options).
declared((First, Second), Module, Options0, Head, Options) :- !,
    declared([First, Second], Module, Options0, Head, Options).
declared(List, Module, Options0, Head, Options) :- is_list(List), !,
    member(Specification, List),
    declared(Specification, Module, Options0, Head, Options).
declared(Name//Arity, Module, Options0, Head, Options) :- atom(Name), integer(Arity), !,
    FullArity is Arity + 2,
    declared(Name/FullArity, Module, Options0, Head, Options).
declared(Name/Arity, Module, Options, Module:Head, Options) :- atom(Name), integer(Arity), !,
    functor(Head, Name, Arity).
declared(Head, Module, Options, Module:Head, Options) :- must_be(callable, Head).

declare(Module:Pattern, Options) :-
    Pattern =.. [Name|Modes],
    functor(Pattern, Name, Arity),
    functor(Head, Name, Arity),
    Head =.. [Name|Arguments],
    split_arguments(Modes, Arguments, Module, Indexed, Values, Updates),
    obey(Options, Module:Name/Arity),
    (   Values == []
    ->  Call = plain_call(Module:Head, Clauses)
    ;   Call = moded_call(Module:Head, Indexed, Values, Updates, Clauses)
    ),
    ( incremental(Module:Name/Arity) -> Body = (drop_stale_tables, Call) ; Body = Call ),
    '$wrap_predicate'(Module:Head, table, Clauses, '$tabling':Body).

split_arguments([], [], _, [], [], []).
split_arguments([Mode|Modes], [Argument|Arguments], Module, Indexed, Values, Updates) :-
    (   ( var(Mode) ; Mode == index ; Mode == (+) )
    ->  Indexed = [Argument|MoreIndexed],
        split_arguments(Modes, Arguments, Module, MoreIndexed, Values, Updates)
    ;   mode_update(Mode, Module, Update)
    ->  Values = [Argument|MoreValues],
        Updates = [Update|MoreUpdates],
        split_arguments(Modes, Arguments, Module, Indexed, MoreValues, MoreUpdates)
    ;   domain_error(tabled_mode, Mode)
    ).

mode_update(-, _, first).
mode_update(Mode, _, Mode) :- memberchk(Mode, [first, last, min, max, sum]).
mode_update(lattice(Predicate), Module, lattice(Closure)) :- closure(Predicate, Module, Closure).
mode_update(po(Predicate), Module, po(Closure)) :- closure(Predicate, Module, Closure).

closure(Predicate, Default, Module:Name) :-
    strip_module(Default:Predicate, Outer, Plain),
    must_be(callable, Plain),
    (   Plain = Qualified/_
    ->  strip_module(Outer:Qualified, Module, Name)
    ;   Module = Outer,
        functor(Plain, Name, _)
    ).

obey(Option, _) :- var(Option), !, instantiation_error(Option).
obey((First, Second), Predicate) :- !, obey(First, Predicate), obey(Second, Predicate).
obey(dynamic, Predicate) :- !, dynamic(Predicate as incremental).
obey(incremental, Predicate) :- !,
    ( incremental(Predicate) -> true ; assertz(incremental(Predicate)) ).
obey(Option, _) :- memberchk(Option, [variant, private, shared, opaque]), !.
% Variant tables give the same answers, so the program can go on.
obey(subsumptive, Predicate) :- !,
    print_message(warning, format('Subsumptive tabling is not supported: ~q gets variant tables', [Predicate])).
obey(Option, _) :- option_feature(Option, Feature), !, unsupported(Feature).
obey(Option, _) :- domain_error(table_option, Option).

option_feature(monotonic, 'monotonic tabling').
option_feature(lazy, 'monotonic tabling').
option_feature(max_answers(_), 'tabling restraints').
option_feature(subgoal_abstract(_), 'tabling restraints').
option_feature(answer_abstract(_), 'tabling restraints').

unsupported(Feature) :- throw(error(unsupported(Feature), _)).

tnot(Goal) :-
    (   predicate_property(Goal, tabled)
    ->  not_exists(Goal)
    ;   strip_module(Goal, _, Head),
        functor(Head, Name, Arity),
        permission_error(tnot, non_tabled_procedure, Name/Arity)
    ).

% A goal that has to wait for an open table depends on its own negation.
not_exists(Goal) :-
    \+ ( reset(Goal, '$table_wait'(_, _), Continuation),
         ( Continuation == 0 -> true ; unsupported('well-founded negation (a loop through tnot/1)') )
       ).

undefined :- unsupported('well-founded negation (undefined/0)').

call_delays(_, _) :- unsupported('well-founded negation (call_delays/2)').

call_residual_program(_, _) :- unsupported('well-founded negation (call_residual_program/2)').

% Evaluation

drop_stale_tables :-
    forall(( '$incremental_changed', incremental(Module:Name/Arity), functor(Head, Name, Arity) ),
           '$table_abolish'(Module:Head)).

plain_call(Goal, Clauses) :-
    '$table_enter'(Goal, Table, Status, Answer),
    solve(Status, Goal, Table, Answer, plain, Clauses).

moded_call(Goal, Indexed, Values, Updates, Clauses) :-
    unbound(Values),
    term_variables(Indexed, Variables),
    Key =.. [key|Variables],
    '$table_enter'(Goal, Table, Status, _),
    ( Status == new -> '$table_shape'(Table, Goal-(Key-Values)) ; true ),
    solve(Status, Goal, Table, Key-Values, Updates, Clauses).

unbound([]).
unbound([Value|Values]) :- ( var(Value) -> unbound(Values) ; uninstantiation_error(Value) ).

solve(complete, _, Table, Answer, _, _) :- '$table_answer'(Table, Answer).
solve(open, _, Table, Answer, _, _) :- shift('$table_wait'(Table, Answer)).
solve(open_and_traced, Goal, Table, Answer, _, _) :-
    '$port'(block, Goal),
    shift('$table_wait'(Table, Answer)),
    '$port'(unblock, Goal).
solve(new, Goal, Table, Answer, Updates, Clauses) :-
    (   b_setval('$running_table', Table),
        ( produce(Clauses, Table, Answer, Updates) -> true ; true ),
        feed_consumers(Table)
    ;   '$table_leave'(Table, Status),
        solve(Status, Goal, Table, Answer, Updates, Clauses)
    ).

% Runs Goal for its answers. It succeeds only when the table needs no more, and then the caller cuts.
produce(Goal, Table, Answer, Updates) :-
    reset(Goal, '$table_wait'(Source, Wanted), Continuation),
    (   Continuation \== 0
    ->  '$table_suspend'(Source, Table, consumer(Wanted, Continuation, Table, Answer, Updates)),
        fail
    ;   Updates == plain
    ->  '$table_add'(Table, Answer)
    ;   aggregate_answer(Table, Answer, Updates),
        fail
    ).

% Fails when no consumer is left to feed.
feed_consumers(Leader) :-
    '$table_consumer'(Leader, Source, Position, consumer(Wanted, Continuation, Table, Answer, Updates)),
    (   '$table_feed'(Source, Position, Wanted),
        produce(Continuation, Table, Answer, Updates)
    ->  fail
    ).

aggregate_answer(Table, Key-Values, Updates) :-
    (   '$table_aggregate'(Table, Key, Key-Old)
    ->  update_all(Updates, Old, Values, New),
        New \=@= Old,
        '$table_replace'(Table, Key, Key-New)
    ;   '$table_replace'(Table, Key, Key-Values)
    ),
    !.

update_all([], [], [], []).
update_all([Update|Updates], [Old|Olds], [Value|Values], [New|News]) :-
    update(Update, Old, Value, New),
    update_all(Updates, Olds, Values, News).

update(first, Old, _, Old).
update(last, _, Value, Value).
update(min, Old, Value, New) :- ( Value @< Old -> New = Value ; New = Old ).
update(max, Old, Value, New) :- ( Value @> Old -> New = Value ; New = Old ).
update(sum, Old, Value, New) :- New is Old + Value.
update(lattice(Join), Old, Value, New) :- call(Join, Old, Value, New).
update(po(Keeps), Old, Value, New) :- ( call(Keeps, Old, Value) -> New = Old ; New = Value ).

% Inspection and removal

current_table(Module:Goal, Table) :-
    '$table_list'(Module:Goal, Pairs),
    (   var(Goal)
    ->  member((Module:Goal)-Table, Pairs)
    ;   member(Variant-Table, Pairs),
        Variant =@= Module:Goal
    ->  true
    ).

abolish_all_tables :- '$table_abolish'(_).

abolish_private_tables :- abolish_all_tables.

abolish_shared_tables :- abolish_all_tables.

abolish_nonincremental_tables :- abolish_all_tables.

abolish_module_tables(Module) :- '$table_abolish'(Module:_).

abolish_table_subgoals(Context:Goal) :-
    (   callable(Goal),
        predicate_property(Context:Goal, imported_from(Module))
    ->  '$table_abolish'(Module:Goal)
    ;   '$table_abolish'(Context:Goal)
    ).
