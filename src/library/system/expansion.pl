% Term and goal expansion. What is not rewritten stays the same term, so that it keeps its place in the source.

:- module('$expansion', [expand_term/2, expand_term/4, expand_goal/2, expand_goal/4, '$expand_for_loading'/2]).

:- meta_predicate expand_goal(:, -).

expand_term(Term, _, Expanded, _) :- expand_term(Term, Expanded).

expand_term(Term, Expanded) :-
    '$expand_for_loading'(Term, Loaded),
    (   is_list(Loaded) -> maplist(translated, Loaded, Expanded) ; translated(Loaded, Expanded) ).

translated(Term, Clause) :-
    (   nonvar(Term), Term = (_ --> _) -> dcg_translate_rule(Term, Clause) ; Clause = Term ).

% As expand_term/2, but a grammar rule stays one unless a goal in it is expanded.
'$expand_for_loading'(Term, Expanded) :-
    '$set_source_module'(Module, Module),
    hook_modules(Module, term_expansion, TermModules),
    hook_modules(Module, goal_expansion, GoalModules),
    foldl(expand_with, TermModules, Term, Rewritten),
    (   GoalModules == []
    ->  Expanded = Rewritten
    ;   is_list(Rewritten)
    ->  maplist(expand_clause(Module-GoalModules), Rewritten, Expanded)
    ;   expand_clause(Module-GoalModules, Rewritten, Expanded)
    ).

hook_modules(Module, Hook, Modules) :-
    findall(Default, ( default_module(Module, Default), once(has_hook(Default, Hook, _)) ), Found),
    list_to_set(Found, Modules).

has_hook(Module, Hook, Arity) :-
    '$member'(Arity, [4, 2]),
    '$has_clauses'(Module, Hook, Arity).

call_hook(Module, Hook, Old, New) :-
    has_hook(Module, Hook, Arity),
    (   Arity == 2 -> call(Module:Hook, Old, New) ; call(Module:Hook, Old, _, New, _) ),
    !.

expand_with(Module, Term, Expanded) :-
    (   is_list(Term)
    ->  maplist(expand_with(Module), Term, Nested),
        flatten(Nested, Expanded)
    ;   nonvar(Term), call_hook(Module, term_expansion, Term, Found)
    ->  Expanded = Found
    ;   Expanded = Term
    ).

expand_clause(Module-Hooks, Term, Expanded) :-
    translated(Term, Clause),
    (   nonvar(Clause), body_of(Clause, Body, Rebuilt, NewBody),
        goal(Body, Module, Hooks, [], NewBody),
        NewBody \== Body
    ->  Expanded = Rebuilt
    ;   Expanded = Term
    ).

body_of((Head :- Body), Body, (Head :- New), New).
body_of((Head, Guard => Body), (Guard, Body), (Head, NewGuard => New), (NewGuard, New)) :- !.
body_of((Head => Body), Body, (Head => New), New).
body_of((:- Body), Body, (:- New), New).

expand_goal(Goal, _, Expanded, _) :- expand_goal(Goal, Expanded).

expand_goal(_:Goal, Expanded) :-
    '$set_source_module'(Module, Module),
    hook_modules(Module, goal_expansion, Hooks),
    goal(Goal, Module, Hooks, [], Expanded).

% Done holds the goals that led here: meeting one again would not end.
goal(Goal, Module, Hooks, Done, Expanded) :-
    (   \+ callable(Goal)
    ->  Expanded = Goal
    ;   \+ ( '$member'(Earlier, Done), Earlier == Goal ),
        '$member'(Hook, Hooks),
        call_hook(Hook, goal_expansion, Goal, Rewritten)
    ->  goal(Rewritten, Module, Hooks, [Goal|Done], Expanded)
    ;   Goal = Inner:Plain, atom(Inner)
    ->  hook_modules(Inner, goal_expansion, InnerHooks),
        goal(Plain, Inner, InnerHooks, Done, New),
        unchanged_or(Goal, Inner:New, Expanded)
    ;   goal_arguments(Goal, Module, Specifiers)
    ->  Goal =.. [Name|Arguments],
        Specifiers =.. [_|Kinds],
        maplist(argument(Module, Hooks, Done), Kinds, Arguments, NewArguments),
        New =.. [Name|NewArguments],
        unchanged_or(Goal, New, Expanded)
    ;   Expanded = Goal
    ).

unchanged_or(Goal, New, Expanded) :-
    (   New == Goal -> Expanded = Goal ; Expanded = New ).

goal_arguments(Goal, _, Specifiers) :-
    compound(Goal),
    compound_name_arguments(Goal, call, [_|Added]),
    !,
    length(Added, Count),
    findall(?, '$member'(_, Added), Others),
    Specifiers =.. [call, Count|Others].
goal_arguments(Goal, Module, Specifiers) :-
    compound(Goal),
    compound_name_arity(Goal, Name, Arity),
    current_predicate(Module:Name/Arity),
    predicate_property(Module:Goal, meta_predicate(Specifiers)).

argument(Module, Hooks, Done, Kind, Argument, Expanded) :-
    (   Kind == (^), nonvar(Argument), Argument = Variables^Inner
    ->  argument(Module, Hooks, Done, Kind, Inner, New),
        unchanged_or(Argument, Variables^New, Expanded)
    ;   ( Kind == 0 ; Kind == (^) )
    ->  goal(Argument, Module, Hooks, Done, Expanded)
    ;   integer(Kind), callable(Argument), strip_module(Argument, _, Plain), callable(Plain),
        length(Added, Kind),
        extend_goal(Argument, Added, Goal),
        goal(Goal, Module, Hooks, Done, New),
        New \== Goal
    ->  closure(New, Added, Argument, Expanded)
    ;   Expanded = Argument
    ).

% What becomes Goal when it is called with Added, sharing the variables of Original.
closure(Goal, Added, Original, Closure) :-
    (   compound(Goal),
        Goal =.. [Name|Arguments],
        same_length(Added, Last),
        append(First, Last, Arguments),
        Last == Added,
        \+ ( '$member'(Variable, Added), sub_var(Variable, First) )
    ->  Closure =.. [Name|First]
    ;   term_variables(Original, Shared),
        Closure = {Shared}/Added>>Goal
    ).
