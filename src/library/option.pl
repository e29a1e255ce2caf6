% Option lists, whose elements are Name(Value) or Name=Value.

:- module(swi_option,
          [ merge_options/3, meta_options/3, option/2, option/3, select_option/3,
            select_option/4
          ]).

:- meta_predicate meta_options(1, :, -).

option(Option, Options) :-
    select_option(Option, Options, _).

option(Option, Options, Default) :-
    select_option(Option, Options, _, Default).

select_option(Option, Options, Rest) :-
    take_option(Option, Options, Found, Rest),
    Option = Found.

select_option(Option, Options, Rest, Default) :-
    (   take_option(Option, Options, Found, Others)
    ->  Option = Found,
        Rest = Others
    ;   arg(1, Option, Default),
        Rest = Options
    ).

take_option(Option, Options, Found, Rest) :-
    must_be(list, Options),
    functor(Option, Name, Arity),
    functor(Found, Name, Arity),
    (   selectchk(Found, Options, Others)
    ->  Rest = Others
    ;   Arity == 1,
        arg(1, Found, Value),
        selectchk(Name=Value, Options, Rest)
    ).

merge_options(New, Old, Merged) :-
    maplist(canonical, New, Winners),
    maplist(canonical, Old, Others),
    (   Others == []
    ->  Merged = Winners
    ;   Winners == []
    ->  Merged = Others
    ;   exclude(overridden(Winners), Others, Kept),
        append(Winners, Kept, Both),
        sort(Both, Merged)
    ).

canonical(Option, Canonical) :-
    (   Option = (Name=Value)
    ->  Canonical =.. [Name, Value]
    ;   Canonical = Option
    ).

overridden(Winners, Option) :-
    functor(Option, Name, Arity),
    functor(General, Name, Arity),
    \+ \+ memberchk(General, Winners).

meta_options(IsMeta, Module:Options, Qualified) :-
    maplist(qualify(IsMeta, Module), Options, Qualified).

qualify(IsMeta, Module, Option, Qualified) :-
    (   canonical(Option, Canonical),
        Canonical =.. [Name, Value],
        call(IsMeta, Name)
    ->  strip_module(Module:Value, Home, Plain),
        (   Option = (_=_)
        ->  Qualified = (Name=Home:Plain)
        ;   Qualified =.. [Name, Home:Plain]
        )
    ;   Qualified = Option
    ).
