% Calling a goal with another module as its context: @/2 and module_transparent/1.
% Compiled code has its own module for context, so a transparent predicate that is called from
% elsewhere has its clauses interpreted.

:- module('$context', [(@)/2, (module_transparent)/1]).

:- meta_predicate @(0, +), module_transparent(:).

% The goal is looked up in its own module, and its meta-arguments in the other.
@(Qualified, Context) :-
    strip_module(Qualified, Module, Goal),
    must_be(atom, Context),
    must_be(callable, Goal),
    ( Goal = Qualifier:_ -> must_be(atom, Qualifier) ; true ),
    (   predicate_property(Module:Goal, built_in)
    ->  call(Context:Goal)
    ;   predicate_property(Module:Goal, meta_predicate(Specifiers))
    ->  Goal =.. [Name|Arguments],
        Specifiers =.. [_|Kinds],
        maplist(in_context(Context), Kinds, Arguments, Placed),
        Called =.. [Name|Placed],
        call(Module:Called)
    ;   predicate_property(Module:Goal, wrapped(Wrappers)), memberchk(transparent, Wrappers)
    ->  predicate_property(Module:Goal, implementation_module(Home)),
        interpret(Home:Goal, Context)
    ;   call(Module:Goal)
    ).

in_context(Context, Kind, Argument, Placed) :-
    (   ( integer(Kind) ; memberchk(Kind, [:, ^, //]) ) -> Placed = Context:Argument ; Placed = Argument ).

module_transparent(Module:Specification) :-
    ( is_list(Specification) -> Indicators = Specification ; comma_list(Specification, Indicators) ),
    forall(( member(Indicator, Indicators), pi_head(Indicator, Head) ),
           '$wrap_predicate'(Module:Head, transparent, Wrapped,
                             ( '$caller_module'(Context), enter(Context, Module:Head, Wrapped) ))).

enter(Context, Module:Goal, Wrapped) :-
    ( Context == Module -> call(Wrapped) ; interpret(Module:Goal, Context) ).

% The clauses become one disjunction, so that their cuts work.
interpret(Module:Goal, Context) :-
    findall(Goal-Body, clause(Module:Goal, Body), Clauses),
    maplist(branch(Module, Context, Goal), Clauses, [First|Others]),
    semicolon_list(Disjunction, [First|Others]),
    call(Disjunction).

branch(Module, Context, Goal, Head-Body, (Goal = Head, Placed)) :-
    place_goals(Module, Context, Body, Placed).

place_goals(Module, Context, Body, Placed) :-
    (   Body == !
    ->  Placed = !
    ;   is_control_goal(Body)
    ->  mapargs(place_goals(Module, Context), Body, Placed)
    ;   Body = _:_
    ->  Placed = Body
    ;   Placed = @(Module:Body, Context)
    ).
