% bagof/3, setof/3 and findnsols/4,5.

:- module('$bags', [bagof/3, setof/3, (^)/2, findnsols/4, findnsols/5]).

:- meta_predicate bagof(?, ^, -), setof(?, ^, -), ^(?, 0), findnsols(+, ?, 0, -), findnsols(+, ?, 0, -, ?).

_^Goal :- call(Goal).

setof(Template, Goal, Set) :-
    bagof(Template, Goal, Bag),
    sort(Bag, Set).

bagof(Template, Quantified, Bag) :-
    unquantified(Quantified, user, Goal, Template, Bound),
    term_variables(Bound, BoundVariables),
    term_variables(BoundVariables-Goal, Variables),
    without_prefix(BoundVariables, Variables, Free),
    (   Free == []
    ->  findall(Template, Goal, Bag),
        Bag \== []
    ;   Witness =.. [v|Free],
        findall(Witness-Template, Goal, Pairs),
        share_variables(Pairs, _),
        keysort(Pairs, Sorted),
        groups(Sorted, Groups),
        '$member'(Witness-Bag, Groups)
    ).

unquantified(Term, Module, Goal, Bound0, Bound) :-
    (   nonvar(Term), Term = Variables^Inner
    ->  unquantified(Inner, Module, Goal, Variables-Bound0, Bound)
    ;   nonvar(Term), Term = Qualifier:Inner, atom(Qualifier)
    ->  unquantified(Inner, Qualifier, Goal, Bound0, Bound)
    ;   Goal = Module:Term,
        Bound = Bound0
    ).

without_prefix([], Rest, Rest).
without_prefix([_|Prefix], [_|List], Rest) :- without_prefix(Prefix, List, Rest).

% Gives the nth variable of every witness the same identity, so that variants become identical.
share_variables([], _).
share_variables([Witness-_|Pairs], Shared) :-
    term_variables(Witness, Shared, _),
    share_variables(Pairs, Shared).

groups([], []).
groups([Witness-Solution|Pairs], [Witness-[Solution|Solutions]|Groups]) :-
    same_witness(Pairs, Witness, Solutions, Rest),
    groups(Rest, Groups).

same_witness([Other-Solution|Pairs], Witness, Solutions, Rest) :-
    Other == Witness,
    !,
    Solutions = [Solution|More],
    same_witness(Pairs, Witness, More, Rest).
same_witness(Rest, _, [], Rest).

findnsols(Size, Template, Goal, Chunk) :-
    findnsols(Size, Template, Goal, Chunk, []).

findnsols(Size, Template, Goal, Chunk, Tail) :-
    (   nonvar(Size), Size = count(Count) -> Counter = Size ; Count = Size, Counter = count(Size) ),
    must_be(nonneg, Count),
    copy_term(Template-Goal, Solution-Copy),
    (   Count =:= 0
    ->  Chunk = Tail
    ;   chunk(Counter, Solution, Copy, Reversed),
        reverse_onto(Reversed, Tail, Chunk)
    ).

% The state holds the solutions of the chunk so far, newest first, and their number.
chunk(Counter, Solution, Goal, Reversed) :-
    State = found(_, 0),
    nb_setarg(1, State, []),
    (   call_cleanup(Goal, Last = true),
        duplicate_term(Solution, Kept),
        State = found(Earlier, Count0),
        Count is Count0 + 1,
        (   ( Last == true ; arg(1, Counter, Size), Count >= Size )
        ->  nb_setarg(1, State, []),
            nb_setarg(2, State, 0),
            Reversed = [Kept|Earlier]
        ;   nb_linkarg(1, State, [Kept|Earlier]),
            nb_setarg(2, State, Count),
            fail
        ),
        ( Last == true -> ! ; true )
    ;   arg(1, State, Reversed)
    ).

reverse_onto([], List, List).
reverse_onto([Element|Rest], Tail, List) :- reverse_onto(Rest, [Element|Tail], List).
