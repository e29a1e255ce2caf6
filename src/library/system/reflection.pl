% Questions about predicates, clauses and modules, and the predicates that change a module.

:- module('$reflection',
          [ predicate_property/2, current_predicate/2, clause_property/2, module_property/2, import_module/2,
            default_module/2, add_import_module/3, delete_import_module/2, set_module/1, module/1,
            abolish/2, (dynamic)/2, compile_predicates/1, current_functor/2,
            '$current_source_module'/1, '$set_source_module'/1, '$current_typein_module'/1,
            wrap_predicate/4, unwrap_predicate/2, copy_predicate_clauses/2, rule/2, rule/3, '$clause_source'/3
          ]).

:- meta_predicate
    predicate_property(:, ?), current_predicate(?, :), set_module(:), abolish(:, +), dynamic(:, +),
    compile_predicates(:), wrap_predicate(:, +, -, 0), unwrap_predicate(:, +),
    copy_predicate_clauses(:, :), rule(:, -), rule(:, -, ?).

predicate_property(Qualified, Property) :-
    module_and_head(Qualified, Module, Head),
    (   atom(Module), nonvar(Head)
    ->  callable(Head)
    ;   Property \== undefined,
        '$predicates'(Module, Head)
    ),
    (   '$predicate_properties'(Module:Head, Properties)
    ->  property(Property, Properties, Module:Head)
    ;   Property = undefined
    ->  true
    ;   Property = implementation_module(Module)
    ).

module_and_head(Qualified, Module, Head) :-
    strip_module(Qualified, Outer, Rest),
    (   nonvar(Rest), Rest = Module:Head -> true ; Module = Outer, Head = Rest ).

property(Property, Properties, Module:Head) :-
    (   var(Property)
    ->  '$member'(Property, Properties)
    ;   Property = number_of_rules(Count)
    ->  memberchk(number_of_clauses(_), Properties),
        functor(Head, Name, Arity),
        functor(General, Name, Arity),
        aggregate_all(count, ( clause(Module:General, Body), Body \== true ), Count)
    ;   Property == tabled
    ->  memberchk(wrapped(Names), Properties),
        memberchk(table, Names)
    ;   memberchk(Property, Properties)
    ).

current_predicate(Name, Qualified) :-
    module_and_head(Qualified, Module, Head),
    (   nonvar(Head)
    ->  functor(Head, Name, Arity),
        current_predicate(Module:Name/Arity)
    ;   current_predicate(Module:Name/Arity),
        functor(Head, Name, Arity)
    ).

current_functor(Name, Arity) :-
    distinct(Name/Arity, ( '$predicates'(_, Head), functor(Head, Name, Arity) )).

clause_property(Reference, Property) :-
    '$clause_properties'(Reference, Properties),
    (   var(Property) -> '$member'(Property, Properties) ; memberchk(Property, Properties) ).

copy_predicate_clauses(From, To) :-
    pi_head(From, Module:Head),
    pi_head(To, Target:Copy),
    Head =.. [_|Arguments],
    ( Copy =.. [_|Arguments] -> dynamic(To) ; domain_error(compatible_arity, To) ),
    forall(clause(Module:Head, Body), assertz(Module:(Target:Copy :- Body))).

rule(Head, Rule) :- rule(Head, Rule, _).

rule(Module:Head, Rule, Reference) :-
    nth_clause(Module:Head, _, Reference),
    '$decompile'(Reference, Own, _, _),
    \+ Own \= Head,
    '$clause_source'(Reference, Rule, _).

% A clause as it could be written, and the names of its variables.
'$clause_source'(Reference, Source, Names) :-
    '$decompile'(Reference, Head, Body, Written),
    clause_property(Reference, predicate(Module:_)),
    (   predicate_property(Module:Head, ssu)
    ->  Names = [],
        (   Body = (!, Committed)
        ->  Source = (Head => Committed)
        ;   Body = (Guard, !, Committed),
            Source = (Head, Guard => Committed)
        )
    ;   Names = Written,
        ( Body == true -> Source = Head ; Source = (Head :- Body) )
    ).

module_property(Module, Property) :-
    current_module(Module),
    '$module_facts'(Module, Class, _, Members, File),
    partition([Member]>>(Member = op(_, _, _)), Members, Operators, Exports),
    findall(Found,
            (   Found = class(Class)
            ;   Found = exports(Exports)
            ;   File \== [], Found = file(File)
            ;   Operators \== [], Found = exported_operators(Operators)
            ),
            Properties),
    (   var(Property) -> '$member'(Property, Properties) ; memberchk(Property, Properties) ).

bases(Module, Bases) :-
    (   '$module_facts'(Module, _, Found, _, _) -> Bases = Found ; Bases = [user] ).

import_module(Module, Base) :-
    bases(Module, Bases),
    '$member'(Base, Bases).

default_module(Module, Module).
default_module(Module, Default) :-
    import_module(Module, Base),
    default_module(Base, Default).

add_import_module(Module, Base, Where) :-
    must_be(oneof([start, end]), Where),
    must_not_inherit(Base, Module),
    bases(Module, Bases0),
    (   memberchk(Base, Bases0) -> Bases = Bases0
    ;   Where == start -> Bases = [Base|Bases0]
    ;   append(Bases0, [Base], Bases)
    ),
    '$set_module_bases'(Module, Bases).

must_not_inherit(Base, Module) :-
    (   default_module(Base, Module)
    ->  throw(error(permission_error(add_import, module, Base), context(_, 'would create a cycle')))
    ;   true
    ).

delete_import_module(Module, Base) :-
    bases(Module, Bases0),
    selectchk(Base, Bases0, Bases),
    '$set_module_bases'(Module, Bases).

set_module(Module:Property) :-
    (   Property = base(Base)
    ->  must_not_inherit(Base, Module),
        '$set_module_bases'(Module, [Base])
    ;   Property = class(_)
    ->  true
    ;   domain_error(module_property, Property)
    ).

module(Module) :- '$set_source_module'(_, Module).
'$set_source_module'(Module) :- '$set_source_module'(_, Module).
'$current_source_module'(Module) :- '$set_source_module'(Module, Module).
'$current_typein_module'(user).

abolish(Module:Name, Arity) :- abolish(Module:Name/Arity).

dynamic(Predicates, Options) :-
    must_be(list, Options),
    (   memberchk(incremental(true), Options)
    ->  dynamic(Predicates as incremental)
    ;   dynamic(Predicates)
    ).

% Dynamic clauses are compiled like any other, so there is nothing to gain.
compile_predicates(_:Predicates) :- must_be(list, Predicates).

wrap_predicate(Head, Name, Wrapped, Body) :- '$wrap_predicate'(Head, Name, Wrapped, Body).

unwrap_predicate(Module:Specification, Name) :-
    (   Specification = Functor/Arity -> functor(Head, Functor, Arity) ; Head = Specification ),
    '$unwrap_predicate'(Module:Head, Name).
