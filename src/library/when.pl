% when/2. A waiting goal is when(Spent, Watchers, Condition, Goal), watched by the variables that
% can make its condition true. Waking spends it, then runs the goal or waits on what is left.

:- module(when, [when/2]).

:- meta_predicate when(+, 0).

when(Condition, Goal) :-
    (   cyclic_condition(Condition, [])
    ->  type_error(expression, Condition)
    ;   remaining(Condition, Remaining)
    ),
    (   Remaining == true
    ->  call(Goal)
    ;   '$port'(block, Goal),
        wait(Remaining, Goal)
    ).

cyclic_condition(Condition, Outer) :-
    compound(Condition),
    ( Condition = (Left, Right) -> true ; Condition = (Left ; Right) ),
    cyclic_term(Condition),
    (   member(Seen, Outer), same_term(Seen, Condition)
    ;   cyclic_condition(Left, [Condition|Outer])
    ;   cyclic_condition(Right, [Condition|Outer])
    ).

% The part of Condition that does not hold yet, or `true`.
remaining(Condition, _), var(Condition) => instantiation_error(Condition).
remaining(nonvar(Term), Rest) => ( nonvar(Term) -> Rest = true ; Rest = nonvar(Term) ).
remaining(ground(Term), Rest) => ( ground(Term) -> Rest = true ; Rest = ground(Term) ).
remaining(?=(Left, Right), Rest) => ( ?=(Left, Right) -> Rest = true ; Rest = ?=(Left, Right) ).
remaining((Left, Right), Rest) =>
    remaining(Left, First),
    remaining(Right, Second),
    (   First == true -> Rest = Second
    ;   Second == true -> Rest = First
    ;   Rest = (First, Second)
    ).
remaining((Left ; Right), Rest) =>
    remaining(Left, First),
    (   First == true
    ->  Rest = true
    ;   remaining(Right, Second),
        ( Second == true -> Rest = true ; Rest = (First ; Second) )
    ).
remaining(Condition, _) => domain_error(when_condition, Condition).

wait(Condition, Goal) :-
    triggers(Condition, Triggers),
    term_variables(Triggers, Variables),
    '$watch'(Variables, when, when(_, Variables, Condition, Goal)).

triggers(nonvar(Variable), Variable).
triggers(ground(Term), Variable) :- term_variables(Term, [Variable|_]).
triggers(?=(Left, Right), Variables) :-
    unifiable(Left, Right, Equations),
    '$unifier_variables'(Equations, Variables).
triggers((Left, _), Variables) :- triggers(Left, Variables).
triggers((Left ; Right), First-Second) :- triggers(Left, First), triggers(Right, Second).

attr_unify_hook(Suspensions, _) :-
    reverse(Suspensions, Oldest),
    wake(Oldest).

wake([]).
wake([when(Spent, Watchers, Condition, Goal)|Suspensions]) :-
    (   var(Spent)
    ->  Spent = true,
        '$unwatch'(Watchers, when),
        remaining(Condition, Remaining),
        (   Remaining == true
        ->  '$port'(unblock, Goal),
            call(Goal)
        ;   wait(Remaining, Goal)
        )
    ;   true
    ),
    wake(Suspensions).

attribute_goals(Variable) -->
    { get_attr(Variable, when, Suspensions), reverse(Suspensions, Oldest) },
    foldl(residue, Oldest).

% A goal held by a block/1 declaration stands for itself.
residue(when(Spent, _, Condition, Goal)) -->
    (   { nonvar(Spent) }
    ->  []
    ;   { Spent = true },
        ( { '$is_blocked'(Goal) } -> [Goal] ; [when(Condition, Goal)] )
    ).
