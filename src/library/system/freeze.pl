% freeze/2. The attribute is a qualified goal, or '$and'(Earlier, Later) of such attributes.

:- module(freeze, [freeze/2]).

:- meta_predicate freeze(?, 0).

freeze(Variable, Goal) :-
    (   nonvar(Variable)
    ->  call(Goal)
    ;   '$port'(block, Goal),
        add_goals(Variable, Goal)
    ).

add_goals(Variable, Goals) :-
    (   get_attr(Variable, freeze, Earlier)
    ->  put_attr(Variable, freeze, '$and'(Earlier, Goals))
    ;   put_attr(Variable, freeze, Goals)
    ).

attr_unify_hook(Goals, Value) :-
    (   var(Value)
    ->  add_goals(Value, Goals)
    ;   thaw(Goals)
    ).

thaw(Goals) :-
    (   Goals = '$and'(Earlier, Later)
    ->  thaw(Earlier),
        thaw(Later)
    ;   '$port'(unblock, Goals),
        call(Goals)
    ).

attribute_goals(Variable) -->
    { get_attr(Variable, freeze, Goals) },
    frozen_goals(Goals, Variable).

frozen_goals(Goals, Variable) -->
    (   { Goals = '$and'(Earlier, Later) }
    ->  frozen_goals(Earlier, Variable),
        frozen_goals(Later, Variable)
    ;   [freeze(Variable, Goals)]
    ).
