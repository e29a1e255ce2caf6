% Finding and counting subterms: `term` predicates match by unification, `var` ones by ==/2.

:- module(occurs,
          [ contains_term/2, contains_var/2, free_of_term/2, free_of_var/2, occurrences_of_term/3,
            occurrences_of_var/3, sub_term/2, sub_term_shared_variables/3, sub_var/2
          ]).

sub_term(Term, Term).
sub_term(Sub, Term) :-
    compound(Term),
    arg(_, Term, Argument),
    sub_term(Sub, Argument).

sub_var(Sub, Term) :-
    sub_term(Found, Term),
    Found == Sub.

contains_term(Sub, Term) :- once(sub_term(Sub, Term)).

contains_var(Sub, Term) :- once(sub_var(Sub, Term)).

free_of_term(Sub, Term) :- \+ sub_term(Sub, Term).

free_of_var(Sub, Term) :- \+ sub_var(Sub, Term).

occurrences_of_term(Sub, Term, Count) :-
    aggregate_all(count, sub_term(Sub, Term), Count).

occurrences_of_var(Sub, Term, Count) :-
    aggregate_all(count, sub_var(Sub, Term), Count).

sub_term_shared_variables(Sub, Term, Shared) :-
    term_variables(Sub, Variables),
    include(occurs_outside(Sub, Term), Variables, Shared).

occurs_outside(Sub, Term, Variable) :-
    occurrences_of_var(Variable, Sub, Inside),
    occurrences_of_var(Variable, Term, Everywhere),
    Everywhere > Inside.
