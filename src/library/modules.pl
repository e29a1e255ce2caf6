% Modules that last for one goal.

:- module(modules, [in_temporary_module/3]).

:- meta_predicate in_temporary_module(?, 0, 0).

in_temporary_module(Module, Setup, Goal) :-
    ( var(Module) -> gensym('tmp-', Module) ; must_be(atom, Module) ),
    call_cleanup(( once(@(Setup, Module)), @(Goal, Module) ), empty(Module)).

empty(Module) :-
    forall(( current_predicate(Module:Name/Arity),
             functor(Head, Name, Arity),
             predicate_property(Module:Head, implementation_module(Module))
           ),
           abolish(Module:Name/Arity)).
