% DEC-10 Prolog names.

:- module(edinburgh, [display/1, display/2, reconsult/1, unknown/2]).

:- meta_predicate reconsult(:), unknown(:, :).

display(Term) :-
    display(current_output, Term).

display(Stream, Term) :-
    write_term(Stream, Term, [quoted(true), ignore_ops(true)]).

reconsult(Files) :-
    consult(Files).

unknown(_:Old, Module:New) :-
    current_prolog_flag(Module:unknown, Flag),
    ( Flag == error -> Old = trace ; Old = Flag ),
    ( New == trace -> Value = error ; Value = New ),
    set_prolog_flag(Module:unknown, Value).
