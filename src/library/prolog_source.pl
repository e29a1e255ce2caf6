% Checking the layout terms that read_term/2 gives with subterm_positions/1.

:- module(prolog_source, [valid_term_position/2]).

valid_term_position(Term, Position) :-
    valid(Term, Position, 0, inf).

% An unbound position is valid for any term. A known one lies between Start and End.
valid(Term, Position, Start, End) :-
    (   var(Position)
    ->  true
    ;   arg(1, Position, From),
        arg(2, Position, To),
        Start =< From, From =< To, To =< End,
        fits(Position, Term, From, To)
    ).

fits(_-_, Term, _, _) :-
    \+ compound(Term).
fits(string_position(_, _), Term, _, _) :-
    is_of_type(text, Term).
fits(brace_term_position(_, _, Inner), {Term}, From, To) :-
    valid(Term, Inner, From, To).
fits(parentheses_term_position(_, _, Inner), Term, From, To) :-
    valid(Term, Inner, From, To).
fits(list_position(_, _, Elements, TailPosition), List, From, To) :-
    same_length(Elements, Items),
    append(Items, Tail, List),
    maplist(valid_within(From, To), Items, Elements),
    ( TailPosition == none -> Tail == [] ; valid(Tail, TailPosition, From, To) ).
fits(term_position(_, _, NameFrom, NameTo, Positions), Term, From, To) :-
    valid(name, NameFrom-NameTo, From, To),
    compound_name_arguments(Term, _, Arguments),
    maplist(valid_within(From, To), Arguments, Positions).

valid_within(From, To, Term, Position) :-
    valid(Term, Position, From, To).
