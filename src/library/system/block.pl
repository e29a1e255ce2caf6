% SICStus block declarations. `:- block p(-, ?), p(?, -).` wraps p/2 so that a call waits while
% every `-` argument of some template is unbound.

:- module('$block', [block/1, '$is_blocked'/1]).

:- meta_predicate block(:).

:- dynamic template/3.      % template(Head, Module, Arguments marked `-`)

block(Module:Templates) :-
    must_be(nonvar, Templates),
    comma_list(Templates, List),
    maplist(declare(Module), List).

declare(Context, Qualified) :-
    strip_module(Context:Qualified, Module, Template),
    must_be(compound, Template),
    Template =.. [Name|Marks],
    maplist(must_be(oneof([-, ?])), Marks),
    (   memberchk(-, Marks)
    ->  true
    ;   domain_error(block_template, Template)
    ),
    same_length(Marks, Arguments),
    Head =.. [Name|Arguments],
    foldl(marked, Marks, Arguments, Watched, []),
    (   template(Known, Module, KnownWatched), Known-KnownWatched =@= Head-Watched
    ->  true
    ;   assertz(template(Head, Module, Watched))
    ),
    '$wrap_predicate'(Module:Head, block, Wrapped, '$block':call_or_wait(Module:Head, Wrapped)).

marked(-, Argument, [Argument|Tail], Tail).
marked(?, _, Tail, Tail).

call_or_wait(Goal, Wrapped) :-
    (   blocking(Goal, Variables)
    ->  maplist(bound_test, Variables, Tests),
        semicolon_list(Condition, Tests),
        when(Condition, Goal)
    ;   call(Wrapped)
    ).

bound_test(Variable, nonvar(Variable)).

blocking(Module:Head, Variables) :-
    template(Head, Module, Variables),
    maplist(var, Variables).

'$is_blocked'(Goal) :-
    \+ \+ blocking(Goal, _).
