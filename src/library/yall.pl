% Lambda expressions: Params>>Body, {Free}/Params>>Body and {Free}/Body.
% The lambda is copied before each call, except for the variables of Free.

:- module(yall,
          [ (>>)/2, (>>)/3, (>>)/4, (>>)/5, (>>)/6, (>>)/7, (>>)/8, (>>)/9,
            (/)/2, (/)/3, (/)/4, (/)/5, (/)/6, (/)/7, (/)/8, (/)/9,
            is_lambda/1, lambda_calls/2, lambda_calls/3
          ]).

:- meta_predicate
    '>>'(?, 0), '/'(?, 0),
    '>>'(?, :, ?), '/'(?, 1, ?),
    '>>'(?, :, ?, ?), '/'(?, 2, ?, ?),
    '>>'(?, :, ?, ?, ?), '/'(?, 3, ?, ?, ?),
    '>>'(?, :, ?, ?, ?, ?), '/'(?, 4, ?, ?, ?, ?),
    '>>'(?, :, ?, ?, ?, ?, ?), '/'(?, 5, ?, ?, ?, ?, ?),
    '>>'(?, :, ?, ?, ?, ?, ?, ?), '/'(?, 6, ?, ?, ?, ?, ?, ?),
    '>>'(?, :, ?, ?, ?, ?, ?, ?, ?), '/'(?, 7, ?, ?, ?, ?, ?, ?, ?).

'>>'(Params, Body) :- call_lambda(Params, Body, []).
'>>'(Params, Body, A) :- call_lambda(Params, Body, [A]).
'>>'(Params, Body, A, B) :- call_lambda(Params, Body, [A, B]).
'>>'(Params, Body, A, B, C) :- call_lambda(Params, Body, [A, B, C]).
'>>'(Params, Body, A, B, C, D) :- call_lambda(Params, Body, [A, B, C, D]).
'>>'(Params, Body, A, B, C, D, E) :- call_lambda(Params, Body, [A, B, C, D, E]).
'>>'(Params, Body, A, B, C, D, E, F) :- call_lambda(Params, Body, [A, B, C, D, E, F]).
'>>'(Params, Body, A, B, C, D, E, F, G) :- call_lambda(Params, Body, [A, B, C, D, E, F, G]).

'/'(Free, Body) :- call_lambda(Free/[], Body, []).
'/'(Free, Body, A) :- call_lambda(Free/[], Body, [A]).
'/'(Free, Body, A, B) :- call_lambda(Free/[], Body, [A, B]).
'/'(Free, Body, A, B, C) :- call_lambda(Free/[], Body, [A, B, C]).
'/'(Free, Body, A, B, C, D) :- call_lambda(Free/[], Body, [A, B, C, D]).
'/'(Free, Body, A, B, C, D, E) :- call_lambda(Free/[], Body, [A, B, C, D, E]).
'/'(Free, Body, A, B, C, D, E, F) :- call_lambda(Free/[], Body, [A, B, C, D, E, F]).
'/'(Free, Body, A, B, C, D, E, F, G) :- call_lambda(Free/[], Body, [A, B, C, D, E, F, G]).

call_lambda(Params, Body, Arguments) :-
    fresh_copy(Params, Body, Formals, Goal),
    (   bind(Formals, Arguments, Extra)
    ->  true
    ;   must_be(list, Formals),
        length(Formals, Wanted),
        length(Arguments, Given),
        Wanted > Given,
        domain_error(lambda_parameters, Params>>Body)
    ),
    (   Extra == []
    ->  call(Goal)
    ;   Call =.. [call, Goal|Extra],
        call(Call)
    ).

fresh_copy(Params, Body, Formals, Goal) :-
    (   nonvar(Params), Params = Free/List
    ->  (   is_free_term(Free)
        ->  copy_term_nat(Free-List-Body, Free-Formals-Goal)
        ;   must_be(nonvar, Free),
            type_error(lambda_free, Free)
        )
    ;   copy_term_nat(Params-Body, Formals-Goal)
    ).

is_free_term(Free) :-
    nonvar(Free),
    (   Free = {_}
    ->  true
    ;   Free == {}
    ).

bind(Formals, Arguments, Extra) :-
    (   Formals == []
    ->  Extra = Arguments
    ;   nonvar(Formals),
        Formals = [Argument|MoreFormals],
        Arguments = [Argument|MoreArguments],
        bind(MoreFormals, MoreArguments, Extra)
    ).

is_lambda(Term) :-
    nonvar(Term),
    lambda_parts(Term, Formals, Body),
    is_list(Formals),
    strip_module(Body, _, Goal),
    callable(Goal).

lambda_parts(Params>>Body, Formals, Body) :-
    (   nonvar(Params), Params = Free/Formals
    ->  is_free_term(Free)
    ;   Formals = Params
    ).
lambda_parts(Free/Body, [], Body) :-
    is_free_term(Free).

lambda_calls(Call, Goal) :-
    compound(Call),
    compound_name_arguments(Call, Name, [Params, Body|Arguments]),
    Lambda =.. [Name, Params, Body],
    lambda_calls(Lambda, Arguments, Goal).

lambda_calls(Lambda, Extra, Goal) :-
    (   integer(Extra)
    ->  length(Arguments, Extra)
    ;   Arguments = Extra
    ),
    copy_term_nat(Lambda, Copy),
    lambda_parts(Copy, Formals, Body),
    bind(Formals, Arguments, Rest),
    extend_goal(Body, Rest, Goal).
