% The inverse of numbervars/3: from '$VAR'(N) terms back to variables.

:- module(varnumbers,
          [ max_var_number/3, numbervars/1, varnumbers/2, varnumbers/3, varnumbers_names/3 ]).

numbervars(Term) :-
    numbervars(Term, 0, _).

varnumbers(Term, Copy) :-
    varnumbers(Term, 0, Copy).

varnumbers(Term, Start, Copy) :-
    must_be(acyclic, Term),
    foldsubterms(numbered_from(Start), Term, Copy, t, _).

numbered_from(Start, Term, Variable, Known, More) :-
    var_number(Term, Number),
    Number >= Start,
    named(Term, Variable, Known, More).

var_number(Term, Number) :-
    nonvar(Term),
    Term = '$VAR'(Number),
    integer(Number).

named(Term, Variable, Known, More) :-
    nonvar(Term),
    Term = '$VAR'(Name),
    (   get_assoc(Name, Known, Variable)
    ->  More = Known
    ;   put_assoc(Name, Known, Variable, More)
    ).

max_var_number(Term, Start, Max) :-
    must_be(acyclic, Term),
    foldsubterms(higher, Term, Start, Max).

higher(Term, Best, Max) :-
    var_number(Term, Number),
    Max is max(Best, Number).

varnumbers_names(Term, Copy, Bindings) :-
    must_be(acyclic, Term),
    foldsubterms(named, Term, Copy, t, Known),
    assoc_to_list(Known, Pairs),
    maplist(binding, Pairs, Bindings).

binding(Name-Variable, Name=Variable).
