% Reduced ordered binary decision diagrams, for clpb.
%
% A diagram is 0, 1 or node(Id, Index, Low, High), with indices rising in the standard order. Ids are unique within
% one diagram only, so every operation builds all of its result anew.

:- module('$bdd',
          [bdd_leaf/2, bdd_combine/4, bdd_not/2, bdd_restrict/4, bdd_exists/3, bdd_fold/6]).

:- meta_predicate bdd_fold(4, +, +, +, -, -).

bdd_leaf(Index, node(2, Index, 0, 1)).

bdd_not(Diagram, Negated) :- bdd_combine(xor, 1, Diagram, Negated).

% Operator is and, or or xor.
bdd_combine(Operator, Left, Right, Diagram) :-
    (   ( Operator == and -> Neutral = 1 ; Neutral = 0 ),
        ( Left == Neutral -> Kept = Right ; Right == Neutral, Kept = Left )
    ->  Diagram = Kept
    ;   build(Operator, none, Left, Right, Diagram)
    ).

bdd_restrict(Index, Value, Diagram, Restricted) :- build(and, Index-Value, Diagram, 1, Restricted).

bdd_exists(Index, Diagram, Quantified) :-
    bdd_restrict(Index, 0, Diagram, Low),
    bdd_restrict(Index, 1, Diagram, High),
    bdd_combine(or, Low, High, Quantified).

build(Operator, Fixed, Left, Right, Diagram) :-
    ht_new(Known),
    merged(Left, Right, work(Operator, Fixed, Known, 2), Diagram).

merged(Left, Right, Work, Diagram) :-
    Work = work(Operator, Fixed, Known, _),
    (   decided(Operator, Left, Right, Value)
    ->  Diagram = Value
    ;   identity(Left, LeftId),
        identity(Right, RightId),
        (   ht_get(Known, LeftId-RightId, Found)
        ->  Diagram = Found
        ;   first_index(Left, Right, Index),
            branches(Left, Index, LeftLow, LeftHigh),
            branches(Right, Index, RightLow, RightHigh),
            (   Fixed == Index-0 -> merged(LeftLow, RightLow, Work, Diagram)
            ;   Fixed == Index-1 -> merged(LeftHigh, RightHigh, Work, Diagram)
            ;   merged(LeftLow, RightLow, Work, Low),
                merged(LeftHigh, RightHigh, Work, High),
                unique(Index, Low, High, Work, Diagram)
            ),
            ht_put(Known, LeftId-RightId, Diagram)
        )
    ).

decided(and, Left, Right, Value) :- ( ( Left == 0 ; Right == 0 ) -> Value = 0 ; Left == 1, Right == 1, Value = 1 ).
decided(or, Left, Right, Value) :- ( ( Left == 1 ; Right == 1 ) -> Value = 1 ; Left == 0, Right == 0, Value = 0 ).
decided(xor, Left, Right, Value) :- integer(Left), integer(Right), Value is Left xor Right.

identity(Diagram, Id) :- ( Diagram = node(Id, _, _, _) -> true ; Id = Diagram ).

first_index(Left, Right, Index) :-
    (   Left = node(_, Index, _, _), \+ ( Right = node(_, Other, _, _), Other @< Index )
    ->  true
    ;   Right = node(_, Index, _, _)
    ).

branches(Diagram, Index, Low, High) :-
    ( Diagram = node(_, Index, Low, High) -> true ; Low = Diagram, High = Diagram ).

unique(Index, Low, High, Work, Diagram) :-
    identity(Low, LowId),
    identity(High, HighId),
    Work = work(_, _, Known, Id),
    (   LowId == HighId
    ->  Diagram = Low
    ;   ht_get(Known, key(Index, LowId, HighId), Found)
    ->  Diagram = Found
    ;   Diagram = node(Id, Index, Low, High),
        Next is Id + 1,
        setarg(4, Work, Next),
        ht_put(Known, key(Index, LowId, HighId), Diagram)
    ).

% Calls Step(Node, OfLow, OfHigh, OfNode) once for each node, from the bottom. Visits lists those calls' arguments.
bdd_fold(Step, OfFalse, OfTrue, Diagram, Value, Visits) :-
    ht_new(Known),
    ht_put(Known, 0, OfFalse),
    ht_put(Known, 1, OfTrue),
    folded(Diagram, Step, Known, Value, Visits, []).

folded(Diagram, Step, Known, Value) -->
    { identity(Diagram, Id) },
    (   { ht_get(Known, Id, Found) }
    ->  { Value = Found }
    ;   { Diagram = node(_, _, Low, High) },
        folded(Low, Step, Known, OfLow),
        folded(High, Step, Known, OfHigh),
        { call(Step, Diagram, OfLow, OfHigh, Value), ht_put(Known, Id, Value) },
        [visit(Diagram, OfLow, OfHigh)]
    ).
