% Attributed variables as goals (what is left to prove about a term), and the suspension lists
% that dif/2 and when/2 share.

:- module('$attributes',
          [ call_residue_vars/2, copy_term/3, frozen/2, '$watch'/3, '$unwatch'/2, '$unifier_variables'/2 ]).

:- meta_predicate call_residue_vars(0, -).

% put_attr/3 adds its variable to '$residue' unless that is `false`.
call_residue_vars(Goal, Variables) :-
    ( nb_current('$residue', Outer) -> true ; Outer = false ),
    term_attvars(Goal, Earlier),
    b_setval('$residue', []),
    call(Goal),
    b_getval('$residue', Noted),
    ( Outer == false -> Restored = false ; append(Noted, Outer, Restored) ),
    b_setval('$residue', Restored),
    term_attvars(Goal, Reached),
    exclude(among(Earlier), Reached, New),
    append(Noted, New, Candidates),
    include(attvar, Candidates, Attributed),
    term_variables(Attributed, Variables).

among(Variables, Variable) :-
    contains_var(Variable, Variables).

copy_term(Term, Copy, Goals) :-
    term_attvars(Term, Variables),
    (   Variables == []
    ->  Goals = [],
        copy_term(Term, Copy)
    ;   findall(Term-Found, plain_goals(Variables, Term, Found), [Copy-Goals])
    ).

% Destructive: attribute_goals//1 may mark what it has reported, so callers backtrack out.
plain_goals(Variables, Term, Goals) :-
    foldl(variable_goals, Variables, Goals, []),
    term_attvars(Term-Goals, Attributed),
    maplist(del_attrs, Attributed),
    !.

variable_goals(Variable) -->
    (   { get_attrs(Variable, Attributes) }
    ->  attribute_goals(Attributes, Variable)
    ;   []
    ).

attribute_goals([], _) --> [].
attribute_goals(att(Module, Value, More), Variable) -->
    (   { nonvar(Variable) }
    ->  []
    ;   { current_predicate(Module:attribute_goals/3) },
        Module:attribute_goals(Variable)
    ->  []
    ;   [put_attr(Variable, Module, Value)]
    ),
    attribute_goals(More, Variable).

frozen(Term, Goal) :-
    term_attvars(Term, Attributed),
    (   Attributed == []
    ->  Goal = true
    ;   maplist(get_attrs, Attributed, Attributes),
        term_variables(Attributed-Attributes, Variables),
        findall(Variables-Found, plain_goals(Attributed, Variables, Found), [Copies-Goals]),
        maplist(reconnect, Copies, Variables),
        sort(Goals, Unique),
        ( Unique == [] -> Goal = true ; comma_list(Goal, Unique) )
    ).

% A copy that is bound was a "reported" mark, which the original must not get.
reconnect(Copy, Original) :-
    ( var(Copy) -> Copy = Original ; true ).

% Adds Suspension to the list that each variable keeps, newest first, as its attribute in Module.
% A suspension's first argument is bound once it has been woken or reported.
'$watch'([], _, _).
'$watch'([Variable|Variables], Module, Suspension) :-
    ( get_attr(Variable, Module, Earlier) -> true ; Earlier = [] ),
    put_attr(Variable, Module, [Suspension|Earlier]),
    '$watch'(Variables, Module, Suspension).

% Drops spent suspensions, so that a variable with none left is plain again.
'$unwatch'([], _).
'$unwatch'([Variable|Variables], Module) :-
    (   get_attr(Variable, Module, Suspensions)
    ->  without_spent(Suspensions, Live),
        ( Live == [] -> del_attr(Variable, Module) ; put_attr(Variable, Module, Live) )
    ;   true
    ),
    '$unwatch'(Variables, Module).

% Only up to the first live one, which keeps waking cheap; the rest go when that one is spent.
without_spent(Suspensions, Live) :-
    (   Suspensions = [First|Rest], arg(1, First, Spent), nonvar(Spent)
    ->  without_spent(Rest, Live)
    ;   Live = Suspensions
    ).

% The variables whose binding can decide the equations that unifiable/3 returned.
'$unifier_variables'(Equations, Variables) :-
    equation_variables(Equations, Sides),
    term_variables(Sides, Variables).

equation_variables([], []).
equation_variables([Variable=Value|Equations], [Variable|Variables]) :-
    ( var(Value) -> Variables = [Value|More] ; Variables = More ),
    equation_variables(Equations, More).
