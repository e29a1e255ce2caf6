% `:- record point(x:integer=0, y)` defines named access to the arguments of a term.

:- module(record, [record/1, current_record/2, op(1150, fx, record)]).

:- meta_predicate current_record(?, :).

:- multifile system:term_expansion/2, declared/3.
:- dynamic system:term_expansion/2.

system:term_expansion((:- record(Specs)), Clauses) :-
    definitions(Specs, Clauses).

record(Spec) :-
    throw(error(context_error(nodirective, record(Spec)), _)).

current_record(Name, Module:Spec) :-
    declared(Name, Module, Spec).

definitions(Specs, Clauses) :-
    prolog_load_context(module, Module),
    comma_list(Specs, List),
    findall(Clause, (member(Spec, List), definition(Spec, Module, Clause)), Clauses).

definition(Spec, Module, Clause) :-
    must_be(compound, Spec),
    Spec =.. [Name|Declared],
    maplist(field, Declared, Fields),
    (   Clause = (record):declared(Name, Module, Spec)
    ;   whole_clause(Name, Fields, Clause)
    ;   member(Kind, [get, data, set_copy, set, nb_set, set_field]),
        nth1(Index, Fields, Field),
        same_length(Fields, Values),
        Record =.. [Name|Values],
        field_clause(Kind, Name, Index, Field, Record, Clause)
    ).

field(Declared, field(Name, Type, Default)) :-
    ( Declared = (Typed=Default) -> true ; Typed = Declared ),
    ( Typed = Name:Type -> true ; Name = Typed, Type = any ),
    must_be(atom, Name).

goal(Parts, Arguments, Goal) :-
    atomic_list_concat(Parts, '_', Name),
    Goal =.. [Name|Arguments].

whole_clause(Name, Fields, Head) :-
    maplist(arg(3), Fields, Defaults),
    Record =.. [Name|Defaults],
    goal([default, Name], [Record], Head).
whole_clause(Name, Fields, (Head :- nonvar(Term), Term = Record, Tests)) :-
    goal([is, Name], [Term], Head),
    maplist(field_test, Fields, Values, Goals),
    Record =.. [Name|Values],
    comma_list(Tests, Goals).
whole_clause(Name, _, (Head :- Default, Set)) :-
    member(Rest, [[], [_]]),
    goal([make, Name], [Options, Record|Rest], Head),
    goal([default, Name], [Start], Default),
    goal([set, Name, fields], [Options, Start, Record|Rest], Set).
whole_clause(Name, _, (Head :- Set)) :-
    goal([set, Name, fields], [Options, Old, New], Head),
    goal([set, Name, fields], [Options, Old, New, []], Set).
whole_clause(Name, _, (Head :- (record):set_fields(Options, Module:Setter, Old, New, Rest))) :-
    prolog_load_context(module, Module),
    goal([set, Name, fields], [Options, Old, New, Rest], Head),
    goal([set, Name, field], [], Setter).

field_test(field(_, Type, _), Value, ( var(Value) -> true ; Test )) :-
    type_goal(Type, is_of_type, Value, Test).

% A type that names another record is checked by that record's is_NAME/1.
type_goal(Type, Check, Value, Goal) :-
    (   atom(Type), declared(Type, Module, _)
    ->  goal([is, Type], [Value], Test),
        (   Check == must_be
        ->  Goal = ( Module:Test -> true ; type_error(Type, Value) )
        ;   Goal = Module:Test
        )
    ;   Goal =.. [Check, Type, Value]
    ).

field_clause(get, Name, Index, field(Field, _, _), Record, Head) :-
    arg(Index, Record, Value),
    goal([Name, Field], [Record, Value], Head).
field_clause(data, Name, Index, field(Field, _, _), Record, Head) :-
    arg(Index, Record, Value),
    goal([Name, data], [Field, Record, Value], Head).
field_clause(set_copy, Name, Index, field(Field, Type, _), Record, (Head :- Check)) :-
    replaced(Index, Record, Value, New),
    goal([set, Field, of, Name], [Value, Record, New], Head),
    type_goal(Type, must_be, Value, Check).
field_clause(set, Name, Index, field(Field, Type, _), _, (Head :- Check, setarg(Index, Record, Value))) :-
    goal([set, Field, of, Name], [Value, Record], Head),
    type_goal(Type, must_be, Value, Check).
field_clause(nb_set, Name, Index, field(Field, Type, _), _, (Head :- Check, nb_setarg(Index, Record, Value))) :-
    goal([nb_set, Field, of, Name], [Value, Record], Head),
    type_goal(Type, must_be, Value, Check).
field_clause(set_field, Name, Index, field(Field, Type, _), Record, (Head :- Check)) :-
    replaced(Index, Record, Value, New),
    Option =.. [Field, Value],
    goal([set, Name, field], [Option, Record, New], Head),
    type_goal(Type, must_be, Value, Check).

replaced(Index, Record, Value, New) :-
    Record =.. [Name|Values],
    nth1(Index, Values, _, Others),
    nth1(Index, NewValues, Value, Others),
    New =.. [Name|NewValues].

set_fields([], _, Record, Record, []).
set_fields([Option|Options], Setter, Old, New, Rest) :-
    (   call(Setter, Option, Old, Next)
    ->  set_fields(Options, Setter, Next, New, Rest)
    ;   Rest = [Option|Others],
        set_fields(Options, Setter, Old, New, Others)
    ).
