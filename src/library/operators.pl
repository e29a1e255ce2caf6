% Operators that hold for a while and are then undone.

:- module(prolog_operator,
          [ pop_operators/0, pop_operators/1, push_op/3, push_operators/1, push_operators/2 ]).

:- meta_predicate push_op(+, +, :), push_operators(:), push_operators(:, -).

:- dynamic pushed/1.    % the undo list of each open push, innermost first

push_operators(Operators) :-
    push_operators(Operators, Undo),
    asserta(pushed(Undo)).

push_operators(Module:Operators, Undo) :-
    foldl(declare(Module), Operators, [], Undo).

declare(Context, op(Priority, Type, Qualified), Earlier, Undo) :-
    strip_module(Context:Qualified, Module, Names),
    flatten([Names], List),
    maplist(previous(Module, Type), List, Restore),
    op(Priority, Type, Module:Names),
    append(Restore, Earlier, Undo).

previous(Module, Type, Name, op(Priority, OldType, Module:Name)) :-
    (   current_op(Priority, OldType, Module:Name),
        member(Class, [[fx, fy], [xf, yf], [xfx, xfy, yfx]]),
        subset([Type, OldType], Class)
    ->  true
    ;   Priority = 0,
        OldType = Type
    ).

push_op(Priority, Type, Name) :-
    ( retract(pushed(Earlier)) -> true ; Earlier = [] ),
    declare(user, op(Priority, Type, Name), Earlier, Undo),
    asserta(pushed(Undo)).

pop_operators :-
    once(retract(pushed(Undo))),
    pop_operators(Undo).

pop_operators(Undo) :-
    maplist(call, Undo).
