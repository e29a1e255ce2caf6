% The rarer predicates on terms.

:- module('$term_extras',
          [ copy_term/4, copy_term_nat/4, functor/4, is_most_general_term/1, term_hash/4,
            var_number/2, '$factorize_term'/3
          ]).

copy_term_nat(Variables, Term, NewVariables, Copy) :-
    '$copy_renaming'(Variables, Variables-Term, NewVariables-Copy).

copy_term(Variables, Term, NewVariables, Copy) :-
    term_variables(Variables, Renamed),
    include(attvar, Renamed, Attributed),
    maplist(get_attrs, Attributed, Attributes),
    '$copy_renaming'(Renamed, t(Variables, Term, Attributed, Attributes),
                     t(Fresh, Made, NewAttributed, NewAttributes)),
    maplist(put_each, NewAttributes, NewAttributed),
    NewVariables-Copy = Fresh-Made.

put_each([], _).
put_each(att(Module, Value, More), Variable) :-
    put_attr(Variable, Module, Value),
    put_each(More, Variable).

functor(Term, Name, Arity, Type) :-
    (   compound(Term)
    ->  compound_name_arity(Term, Name, Arity),
        memberchk(Type, [compound, callable])
    ;   nonvar(Term)
    ->  Name = Term,
        Arity = 0,
        ( atom(Term) -> memberchk(Type, [atom, callable, atomic]) ; Type = atomic )
    ;   Type == compound
    ->  compound_name_arity(Term, Name, Arity)
    ;   ( Arity == 0 -> must_be(atom, Type) ; true ),
        functor(Made, Name, Arity),
        functor(Made, _, _, Type),
        Term = Made
    ).

is_most_general_term(Term) :-
    (   is_list(Term)
    ->  Arguments = Term
    ;   callable(Term),
        Term \= [_|_],
        ( atom(Term) -> Arguments = [] ; compound_name_arguments(Term, _, Arguments) )
    ),
    maplist(var, Arguments),
    term_attvars(Arguments, []),
    is_set(Arguments).

term_hash(Term, Depth, Range, Hash) :-
    must_be(nonneg, Depth),
    must_be(positive_integer, Range),
    top_levels(Depth, Term, Top),
    term_hash(Top, Full),
    ( var(Full) -> true ; Hash is Full mod Range ).

top_levels(Depth, Term, Top) :-
    (   Depth =:= 0
    ->  Top = []
    ;   compound(Term)
    ->  Below is Depth - 1,
        mapargs(top_levels(Below), Term, Top)
    ;   Top = Term
    ).

var_number(Term, Number) :-
    nonvar(Term),
    Term = '$VAR'(Number).

% As term_factorized/3, but for the subterms that are shared in memory rather than equal.
'$factorize_term'(Term, Skeleton, Substitutions) :-
    '$shared_compounds'(Term, Shared),
    pairs_keys(Variables, Shared),
    skeleton(Variables, Term, Skeleton),
    maplist(substitution(Variables), Variables, Substitutions).

skeleton(Variables, Term, Skeleton) :-
    (   \+ compound(Term)
    ->  Skeleton = Term
    ;   member(Shared-Variable, Variables), same_term(Shared, Term)
    ->  Skeleton = Variable
    ;   mapargs(skeleton(Variables), Term, Skeleton)
    ).

substitution(Variables, Term-Variable, Variable=Skeleton) :-
    mapargs(skeleton(Variables), Term, Skeleton).
