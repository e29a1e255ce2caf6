% dif/2. An undecided constraint is dif(Spent, Watchers, Left, Right), watched by the variables of
% its unifier. Waking spends it and posts it afresh.

:- module(dif, [dif/2]).

dif(Left, Right) :-
    (   unifiable(Left, Right, Equations)
    ->  Equations \== [],
        '$port'(block, dif(Left, Right)),
        '$unifier_variables'(Equations, Variables),
        '$watch'(Variables, dif, dif(_, Variables, Left, Right))
    ;   true
    ).

attr_unify_hook([], _).
attr_unify_hook([dif(Spent, Watchers, Left, Right)|Suspensions], Value) :-
    (   var(Spent)
    ->  Spent = true,
        '$unwatch'(Watchers, dif),
        '$port'(unblock, dif(Left, Right)),
        dif(Left, Right)
    ;   true
    ),
    attr_unify_hook(Suspensions, Value).

attribute_goals(Variable) -->
    { get_attr(Variable, dif, Suspensions), reverse(Suspensions, Oldest) },
    foldl(residue, Oldest).

residue(dif(Spent, _, Left, Right)) -->
    (   { var(Spent), unifiable(Left, Right, Equations) }
    ->  { Spent = true },
        (   { Equations = [Variable=Value], ( nonvar(Left) ; nonvar(Right) ) }
        ->  [dif(Variable, Value)]
        ;   [dif(Left, Right)]
        )
    ;   []
    ).
