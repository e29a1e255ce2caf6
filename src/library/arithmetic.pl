% Arithmetic functions defined by predicates. Goal expansion lifts each use out of its expression.

:- module(arithmetic, [arithmetic_expression_value/2, arithmetic_function/1]).

:- meta_predicate arithmetic_expression_value(:, -), arithmetic_function(:).

:- multifile system:goal_expansion/2.
:- dynamic system:goal_expansion/2, function/3.     % function(Name, Arity, Module)

arithmetic_function(Qualified) :-
    strip_module(Qualified, Module, Name/Arity),
    must_be(atom, Name),
    must_be(nonneg, Arity),
    retractall(function(Name, Arity, Module)),
    assertz(function(Name, Arity, Module)).

arithmetic_expression_value(Module:Expression, Value) :-
    phrase(lifted(Module, Expression, Plain), Goals),
    maplist(call, Goals),
    Value is Plain.

system:goal_expansion(Goal, Expanded) :-
    arithmetic:expand(Goal, Expanded).

expand(Goal, Expanded) :-
    compound(Goal),
    compound_name_arguments(Goal, Operator, [Left, Right]),
    memberchk(Operator, [is, =:=, =\=, <, >, =<, >=]),
    prolog_load_context(module, Module),
    phrase(( ( { Operator == is } -> { PlainLeft = Left } ; lifted(Module, Left, PlainLeft) ),
             lifted(Module, Right, PlainRight)
           ), [First|Others]),
    Plain =.. [Operator, PlainLeft, PlainRight],
    append([First|Others], [Plain], Goals),
    comma_list(Expanded, Goals).

lifted(Module, Expression, Plain) -->
    (   { callable(Expression), Expression =.. [Name|Arguments] }
    ->  foldl(lifted(Module), Arguments, Inner),
        (   { length(Arguments, Arity), default_module(Module, Home), function(Name, Arity, Home) }
        ->  foldl(evaluated, Inner, Values),
            { append(Values, [Plain], All), Call =.. [Name|All] },
            [Home:Call]
        ;   { Plain =.. [Name|Inner] }
        )
    ;   { Plain = Expression }
    ).

evaluated(Expression, Value) -->
    [Value is Expression].
