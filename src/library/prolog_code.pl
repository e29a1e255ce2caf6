% Taking Prolog code apart and putting it together.

:- module(prolog_code,
          [ comma_list/2, extend_goal/3, head_name_arity/3, is_control_goal/1,
            is_predicate_indicator/1, mkconj/3, mkdisj/3, most_general_goal/2, pi_head/2,
            semicolon_list/2
          ]).

comma_list(Conjunction, Goals) :-
    operands(',', Conjunction, Goals).

semicolon_list(Disjunction, Goals) :-
    operands(;, Disjunction, Goals).

operands(Operator, Term, Operands) :-
    (   var(Term), Operands = [_|_], is_list(Operands)
    ->  nest(Operands, Operator, Term)
    ;   unnest(Operator, Term, Found, []),
        Operands = Found
    ).

nest([First|Rest], Operator, Term) :-
    (   Rest == []
    ->  Term = First
    ;   Term =.. [Operator, First, Later],
        nest(Rest, Operator, Later)
    ).

unnest(Operator, Term) -->
    (   { compound(Term), compound_name_arguments(Term, Operator, [Left, Right]) }
    ->  unnest(Operator, Left),
        unnest(Operator, Right)
    ;   [Term]
    ).

mkconj(Left, Right, Both) :-
    (   Left == true -> Both = Right
    ;   Right == true -> Both = Left
    ;   Both = (Left, Right)
    ).

mkdisj(Left, Right, Either) :-
    (   ( Left == false ; Left == fail ) -> Either = Right
    ;   ( Right == false ; Right == fail ) -> Either = Left
    ;   Either = (Left ; Right)
    ).

extend_goal(Goal, Extra, Extended) :-
    (   Extra == []
    ->  Extended = Goal
    ;   var(Goal)
    ->  Extended =.. [call, Goal|Extra]
    ;   Goal = Module:Inner
    ->  Extended = Module:Longer,
        extend_goal(Inner, Extra, Longer)
    ;   Goal =.. Parts,
        append(Parts, Extra, All),
        Extended =.. All
    ).

pi_head(Indicator, Head) :-
    (   ( nonvar(Indicator), Indicator = _:_ ; nonvar(Head), Head = _:_ )
    ->  Indicator = Module:PlainIndicator,
        Head = Module:PlainHead,
        pi_head(PlainIndicator, PlainHead)
    ;   nonvar(Indicator), Indicator = Name//Arguments
    ->  Arity is Arguments + 2,
        functor(Head, Name, Arity)
    ;   Indicator = Name/Arity
    ->  functor(Head, Name, Arity)
    ;   type_error(predicate_indicator, Indicator)
    ).

head_name_arity(Head, Name, Arity) :-
    (   ( nonvar(Head), Head = _:_ ; nonvar(Name), Name = _:_ )
    ->  Name = Module:Plain,
        pi_head(Module:Plain/Arity, Head)
    ;   functor(Head, Name, Arity)
    ).

most_general_goal(Goal, General) :-
    pi_head(Indicator, Goal),
    pi_head(Indicator, General).

is_predicate_indicator(Term) :-
    strip_module(Term, _, Plain),
    nonvar(Plain),
    ( Plain = Name/Arity -> true ; Plain = Name//Arity ),
    atom(Name),
    is_of_type(nonneg, Arity).

is_control_goal(Goal) :-
    nonvar(Goal),
    \+ \+ memberchk(Goal, [(_, _), (_ ; _), (_ -> _), '|'(_, _), (_ *-> _), \+ _]).
