% Declarations of a predicate's options. They serve SWI-Prolog's cross-referencer and do not affect a run.

:- module(predicate_options, [predicate_options/3]).

predicate_options(Indicator, Argument, Options) :-
    must_be(nonvar, Indicator),
    must_be(positive_integer, Argument),
    must_be(list, Options).
