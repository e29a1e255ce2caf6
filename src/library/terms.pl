% Comparing, generalising, factoring and mapping whole terms.

:- module(terms,
          [ foldsubterms/4, foldsubterms/5, mapargs/3, mapsubterms/3, mapsubterms_var/3,
            same_functor/2, same_functor/3, same_functor/4, subsumes/2, subsumes_chk/2,
            term_factorized/3, term_size/2, term_subsumer/3, variant/2
          ]).

:- meta_predicate
    foldsubterms(3, +, +, -), foldsubterms(4, +, ?, +, -), mapargs(2, ?, ?), mapsubterms(2, ?, ?),
    mapsubterms_var(2, ?, ?).

variant(Left, Right) :-
    Left =@= Right.

subsumes_chk(General, Specific) :-
    subsumes_term(General, Specific).

subsumes(General, Specific) :-
    subsumes_term(General, Specific),
    General = Specific.

% The cells that SWI-Prolog would use. A compound is counted once however often it is shared.
term_size(Term, Size) :-
    duplicate_term(Term, Copy),
    cells([Copy], _, 0, Size).

% A visited compound gets Mark as its first argument.
cells([], _, Size, Size).
cells([Term|Terms], Mark, Counted, Size) :-
    (   compound(Term),
        \+ ( arg(1, Term, First), First == seen(Mark) )
    ->  compound_name_arguments(Term, _, Arguments),
        length([_|Arguments], Own),
        append(Arguments, Terms, Pending),
        ( Own > 1 -> setarg(1, Term, seen(Mark)) ; true )
    ;   atomic_cells(Term, Own),
        Pending = Terms
    ),
    More is Counted + Own,
    cells(Pending, Mark, More, Size).

atomic_cells(Term, Cells) :-
    (   float(Term)
    ->  Cells = 3
    ;   string(Term)
    ->  string_length(Term, Length),
        Cells is 3 + (Length + 1) // 8
    ;   integer(Term), abs(Term) >= 1 << 56
    ->  Cells is 3 + (msb(abs(Term)) + 1) // 64
    ;   Cells = 0
    ).

term_subsumer(Left, Right, General) :-
    empty_assoc(Seen),
    generalise(Left, Right, Found, Seen, _),
    General = Found.

% Seen maps each pair of subterms to its generalisation, which also ends cycles.
generalise(Left, Right, General, Seen, More) :-
    (   Left == Right
    ->  General = Left,
        More = Seen
    ;   get_assoc(Left-Right, Seen, General)
    ->  More = Seen
    ;   put_assoc(Left-Right, Seen, General, Noted),
        (   compound(Left), compound(Right),
            compound_name_arguments(Left, Name, Lefts),
            compound_name_arguments(Right, Name, Rights),
            same_length(Lefts, Rights)
        ->  foldl(generalise, Lefts, Rights, Generals, Noted, More),
            compound_name_arguments(General, Name, Generals)
        ;   More = Noted
        )
    ).

term_factorized(Term, Skeleton, Substitutions) :-
    empty_assoc(Empty),
    count_compounds(Term, Empty, Counts),
    assoc_to_list(Counts, Counted),
    convlist(repeated, Counted, Repeated),
    ord_list_to_assoc(Repeated, Variables),
    factor(Variables, Term, Skeleton),
    maplist(definition(Variables), Repeated, Substitutions).

count_compounds(Term, Counts, More) :-
    (   \+ compound(Term)
    ->  More = Counts
    ;   get_assoc(Term, Counts, _, More, many)
    ->  true
    ;   put_assoc(Term, Counts, once, Noted),
        compound_name_arguments(Term, _, Arguments),
        foldl(count_compounds, Arguments, Noted, More)
    ).

repeated(Term-many, Term-_).

factor(Variables, Term, Skeleton) :-
    (   \+ compound(Term)
    ->  Skeleton = Term
    ;   get_assoc(Term, Variables, Variable)
    ->  Skeleton = Variable
    ;   mapargs(factor(Variables), Term, Skeleton)
    ).

definition(Variables, Term-Variable, Variable=Skeleton) :-
    mapargs(factor(Variables), Term, Skeleton).

mapargs(Goal, Term, Mapped) :-
    same_functor(Term, Mapped),
    (   compound(Term)
    ->  compound_name_arguments(Term, _, Arguments),
        compound_name_arguments(Mapped, _, Results),
        maplist(Goal, Arguments, Results)
    ;   true
    ).

mapsubterms(Goal, Term, Mapped) :-
    foldsubterms(map_nonvar(Goal), Term, Mapped, none, _).

mapsubterms_var(Goal, Term, Mapped) :-
    foldsubterms(map_any(Goal), Term, Mapped, none, _).

map_nonvar(Goal, Term, Mapped, State, State) :-
    nonvar(Term),
    call(Goal, Term, Mapped).

map_any(Goal, Term, Mapped, State, State) :-
    call(Goal, Term, Mapped).

foldsubterms(Goal, Term, Start, End) :-
    foldsubterms(fold_only(Goal), Term, _, Start, End).

fold_only(Goal, Term, _, State, Next) :-
    call(Goal, Term, State, Next).

foldsubterms(Goal, Term, Mapped, Start, End) :-
    (   call(Goal, Term, Mapped, Start, End)
    ->  true
    ;   is_list(Term)
    ->  foldl(foldsubterms(Goal), Term, Mapped, Start, End)
    ;   compound(Term)
    ->  same_functor(Term, Mapped),
        compound_name_arguments(Term, _, Arguments),
        compound_name_arguments(Mapped, _, Results),
        foldl(foldsubterms(Goal), Arguments, Results, Start, End)
    ;   Mapped = Term,
        End = Start
    ).

same_functor(Left, Right) :-
    same_functor(Left, Right, _, _).

same_functor(Left, Right, Arity) :-
    same_functor(Left, Right, _, Arity).

same_functor(Left, Right, Name, Arity) :-
    (   compound(Left)
    ->  compound_name_arity(Left, Name, Arity),
        ( var(Right) -> true ; compound(Right) ),
        compound_name_arity(Right, Name, Arity)
    ;   var(Left), nonvar(Right)
    ->  same_functor(Right, Left, Name, Arity)
    ;   functor(Left, Name, Arity),
        functor(Right, Name, Arity)
    ).
