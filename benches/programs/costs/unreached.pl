% Sets a spypoint and a source breakpoint that no program reaches.

:- use_module(library(prolog_breakpoints)).

unreached_predicate.

unreached_clause :-
    unreached_predicate.

set_unreached_breakpoints :-
    spy(unreached_predicate/0),
    source_file(unreached_clause, File),
    set_breakpoint(File, 8, 0, _).
