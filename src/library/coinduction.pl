% Coinductive predicates: a call also succeeds by unifying with a call that it is inside.

:- module(coinduction, [(coinductive)/1, op(1150, fx, coinductive)]).

:- meta_predicate coinductive(:).

coinductive(Module:Specification) :-
    comma_list(Specification, Indicators),
    forall(( member(Indicator, Indicators), pi_head(Indicator, Head) ),
           '$wrap_predicate'(Module:Head, coinductive, Wrapped, assuming(Module:Head, Wrapped))).

assuming(Goal, Wrapped) :-
    ( nb_current('$coinductive', Ancestors) -> true ; Ancestors = [] ),
    (   member(Goal, Ancestors)
    *-> true
    ;   b_setval('$coinductive', [Goal|Ancestors]),
        call(Wrapped),
        b_setval('$coinductive', Ancestors)
    ).
