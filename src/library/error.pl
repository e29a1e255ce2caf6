% Throwing ISO errors and checking types. Programs add types as clauses of error:has_type/2.

:- module(error,
          [ current_type/3, domain_error/2, existence_error/2, existence_error/3,
            instantiation_error/1, is_of_type/2, must_be/2, permission_error/3,
            representation_error/1, resource_error/1, syntax_error/1, type_error/2,
            uninstantiation_error/1
          ]).

:- multifile has_type/2.
:- dynamic has_type/2.

type_error(Type, Culprit) :- throw(error(type_error(Type, Culprit), _)).
domain_error(Domain, Culprit) :- throw(error(domain_error(Domain, Culprit), _)).
existence_error(Kind, Culprit) :- throw(error(existence_error(Kind, Culprit), _)).
existence_error(Kind, Culprit, Set) :- throw(error(existence_error(Kind, Culprit, Set), _)).
permission_error(Action, Kind, Culprit) :- throw(error(permission_error(Action, Kind, Culprit), _)).
instantiation_error(_) :- throw(error(instantiation_error, _)).
uninstantiation_error(Culprit) :- throw(error(uninstantiation_error(Culprit), _)).
representation_error(Limit) :- throw(error(representation_error(Limit), _)).
syntax_error(Culprit) :- throw(error(syntax_error(Culprit), _)).
resource_error(Resource) :- throw(error(resource_error(Resource), _)).

must_be(Type, Term) :-
    (   var(Type)
    ->  instantiation_error(Type)
    ;   has_type(Type, Term)
    ->  true
    ;   is_type(Type)
    ->  reject(Type, Term)
    ;   existence_error(type, Type)
    ).

is_of_type(Type, Term) :-
    (   var(Type)
    ->  instantiation_error(Type)
    ;   has_type(Type, Term)
    ).

is_type(Type) :-
    \+ \+ clause(has_type(Type, _), _).

current_type(Type, Variable, Body) :-
    clause(has_type(Type, Variable), Plain),
    (   Plain = _:_
    ->  Body = Plain
    ;   Body = error:Plain
    ).

% Throws the error that says why Term is not of Type.
reject(var, Term) => uninstantiation_error(Term).
reject(cyclic, Term) => domain_error(cyclic_term, Term).
reject(acyclic, Term) => domain_error(acyclic_term, Term).
reject(chars, Term) => reject(list(char), Term).
reject(codes, Term) => reject(list(code), Term).
reject(list, Term) => reject_list(list, Term).
reject(proper_list, Term) => reject_list(proper_list, Term).
reject(list_or_partial_list, Term) => type_error(list, Term).
reject(list(Type), Term) =>
    (   is_list(Term)
    ->  forall(member(Item, Term), must_be(Type, Item))
    ;   reject_list(list(Type), Term)
    ).
reject(Type, Term) =>
    (   (   var(Term)
        ;   needs_ground(Type), \+ ground(Term)
        )
    ->  instantiation_error(Term)
    ;   type_error(Type, Term)
    ).

reject_list(Type, Term) :-
    '$skip_list'(_, Term, Tail),
    (   var(Tail)
    ->  instantiation_error(Term)
    ;   type_error(Type, Term)
    ).

needs_ground(ground).
needs_ground(oneof(_)).
needs_ground(rational).
needs_ground(text).

has_type(any, _).
has_type(atom, Term) :- atom(Term).
has_type(atomic, Term) :- atomic(Term).
has_type(acyclic, Term) :- acyclic_term(Term).
has_type(between(Low, High), Term) :- in_range(Low, High, Term).
has_type(boolean, Term) :- ( Term == true -> true ; Term == false ).
has_type(callable, Term) :- callable(Term).
has_type(char, Term) :- atom(Term), atom_length(Term, 1).
has_type(chars, Term) :- has_type(list(char), Term).
has_type(code, Term) :- integer(Term), Term >= 0, Term =< 0x10ffff.
has_type(codes, Term) :- has_type(list(code), Term).
has_type(compound, Term) :- compound(Term).
has_type(constant, Term) :- atomic(Term).
has_type(cyclic, Term) :- cyclic_term(Term).
has_type(dict, _) :- fail.
has_type(encoding, Term) :- atom(Term), current_encoding(Term).
has_type(float, Term) :- float(Term).
has_type(ground, Term) :- ground(Term).
has_type(integer, Term) :- integer(Term).
has_type(list, Term) :- is_list(Term).
has_type(list(Type), Term) :- is_list(Term), all_of_type(Term, Type).
has_type(list_or_partial_list, Term) :- '$skip_list'(_, Term, Tail), ( var(Tail) -> true ; Tail == [] ).
has_type(negative_integer, Term) :- integer(Term), Term < 0.
has_type(nonneg, Term) :- integer(Term), Term >= 0.
has_type(nonvar, Term) :- nonvar(Term).
has_type(number, Term) :- number(Term).
has_type(oneof(Values), Term) :- ground(Term), \+ \+ memberchk(Term, Values).
has_type(pair, Term) :- nonvar(Term), Term = _-_.
has_type(positive_integer, Term) :- integer(Term), Term > 0.
has_type(proper_list, Term) :- is_list(Term).
has_type(rational, Term) :- rational(Term).
has_type(stream, Term) :- is_stream(Term).
has_type(string, Term) :- string(Term).
has_type(symbol, Term) :- atom(Term).
has_type(text, Term) :- is_text(Term).
has_type(type, Term) :- ground(Term), is_type(Term).
has_type(var, Term) :- var(Term).

all_of_type([], _).
all_of_type([Item|Items], Type) :-
    has_type(Type, Item),
    all_of_type(Items, Type).

in_range(Low, High, Term) :-
    (   integer(Low), integer(High)
    ->  integer(Term), Term >= Low, Term =< High
    ;   integer(Low), ( High == inf ; High == infinite )
    ->  integer(Term), Term >= Low
    ;   number(Term), Term >= Low, Term =< High
    ).

is_text(Term) :-
    (   ( atom(Term) ; string(Term) ; has_type(chars, Term) )
    ->  true
    ;   has_type(codes, Term)
    ).

current_encoding(octet).
current_encoding(ascii).
current_encoding(iso_latin_1).
current_encoding(text).
current_encoding(utf8).
current_encoding(unicode_be).
current_encoding(unicode_le).
current_encoding(utf16be).
current_encoding(utf16le).
current_encoding(wchar_t).
