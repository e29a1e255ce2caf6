% Constraints over Boolean variables.
%
% A variable's attribute is Index-Store. The store's content is known(Diagram, Members, Posted): the conjunction of
% all constraints, the Index-Variable pairs that it speaks of, and the expressions as they were given. An atom in an
% expression is its own index, and is universally quantified.

:- module(clpb,
          [ op(300, fy, ~), op(500, yfx, #),
            sat/1, taut/2, labeling/1, sat_count/2, weighted_maximum/3, random_labeling/2
          ]).

:- use_module(library(private/bdd)).
:- use_module(library(private/store)).

sat(Expression) :-
    conjuncts(Expression, Parts, []),
    maplist(post, Parts).

conjuncts(Expression) -->
    (   { nonvar(Expression), Expression = Left*Right }
    ->  conjuncts(Left), conjuncts(Right)
    ;   [Expression]
    ).

post(Expression) :-
    with_stores(Expression, Diagram, Stores),
    update(Stores, known(Diagram, [], [Expression])).

with_stores(Expression, Diagram, Stores) :-
    term_variables(Expression, Variables),
    maplist(entry, Variables, _, Stores),
    diagram(Expression, Diagram).

entry(Variable, Index, Store) :-
    (   get_attr(Variable, clpb, Index-Store)
    ->  true
    ;   ( nb_current('$clpb_index', Index), integer(Index) -> true ; Index = 0 ),
        Next is Index + 1,
        b_setval('$clpb_index', Next),
        Store = store(known(1, [Index-Variable], []), _),
        put_attr(Variable, clpb, Index-Store)
    ).

% Expressions

diagram(Variable, Diagram), var(Variable) => entry(Variable, Index, _), bdd_leaf(Index, Diagram).
diagram(0, Diagram) => Diagram = 0.
diagram(1, Diagram) => Diagram = 1.
diagram(Atom, Diagram), atom(Atom) => bdd_leaf(Atom, Diagram).
diagram(~Inner, Diagram) => diagram(1#Inner, Diagram).
diagram(Left*Right, Diagram) => diagram(Left, First), joined(and, Right, First, Diagram).
diagram(Left+Right, Diagram) => diagram(Left, First), joined(or, Right, First, Diagram).
diagram(Left#Right, Diagram) => diagram(Left, First), joined(xor, Right, First, Diagram).
diagram(Left=:=Right, Diagram) => diagram(~Left#Right, Diagram).
diagram(Left=\=Right, Diagram) => diagram(Left#Right, Diagram).
diagram(Left=<Right, Diagram) => diagram(~Left+Right, Diagram).
diagram(Left>=Right, Diagram) => diagram(Left+ ~Right, Diagram).
diagram(Left<Right, Diagram) => diagram(~Left*Right, Diagram).
diagram(Left>Right, Diagram) => diagram(Left* ~Right, Diagram).
diagram(+(List), Diagram), is_list(List) => foldl(joined(or), List, 0, Diagram).
diagram(*(List), Diagram), is_list(List) => foldl(joined(and), List, 1, Diagram).
diagram(Variable^Inner, Diagram), var(Variable) =>
    entry(Variable, Index, _),
    diagram(Inner, Open),
    bdd_exists(Index, Open, Diagram).
diagram(card(Counts, List), Diagram), is_list(Counts), is_list(List) =>
    length(List, Length),
    findall(Value, ( between(0, Length, Count), truth(is_allowed(Counts, Count), Value) ), AtEnd),
    maplist(diagram, List, Diagrams),
    reverse(Diagrams, LastFirst),
    foldl(count_one, LastFirst, AtEnd, [Diagram]).
diagram(Other, _) => domain_error(clpb_expr, Other).

joined(Operator, Expression, Before, After) :-
    diagram(Expression, Diagram),
    bdd_combine(Operator, Before, Diagram, After).

truth(Goal, Value) :- ( call(Goal) -> Value = 1 ; Value = 0 ).

is_allowed(Counts, Count) :-
    member(Allowed, Counts),
    ( nonvar(Allowed), Allowed = Low-High -> between(Low, High, Count) ; must_be(integer, Allowed), Allowed =:= Count ).

% The Nth diagram of a row says whether the count comes out right if N earlier expressions are true.
count_one(Test, [Without|Later], Row) :-
    (   Later = [With|_]
    ->  bdd_combine(xor, Without, With, Differing),
        bdd_combine(and, Test, Differing, Flipped),
        bdd_combine(xor, Without, Flipped, Diagram),
        Row = [Diagram|Rest],
        count_one(Test, Later, Rest)
    ;   Row = []
    ).

% Propagation

attr_unify_hook(_-Store, Value) :-
    ( ( var(Value) ; Value == 0 ; Value == 1 ) -> true ; domain_error(clpb_expr, Value) ),
    update([Store], known(1, [], [])).

update(Stores, Added) :-
    New = store(Content, _),
    gather(Stores, New, Added, known(Gathered, Everyone, Posted)),
    partition(is_unchanged, Everyone, Members, Changed),
    foldl(substitute, Changed, Gathered, Diagram),
    is_satisfiable(Diagram),
    exclude(ground, Posted, Open),
    Content = known(Diagram, Members, Open),
    consequences(Diagram, Members, Variables, Values),
    Variables = Values.

gather([], _, Known, Known).
gather([Store|Stores], New, known(Diagram0, Members0, Posted0), Known) :-
    (   take_content(Store, New, known(Own, Members, Posted))
    ->  bdd_combine(and, Diagram0, Own, Diagram),
        append(Members, Members0, Members1),
        append(Posted, Posted0, Posted1),
        % A member may have been unified with a variable of another store.
        exclude(is_unchanged, Members, Changed),
        term_variables(Changed, Partners),
        maplist(entry, Partners, _, Others),
        append(Others, Stores, Pending),
        gather(Pending, New, known(Diagram, Members1, Posted1), Known)
    ;   gather(Stores, New, known(Diagram0, Members0, Posted0), Known)
    ).

is_unchanged(Index-Variable) :- get_attr(Variable, clpb, Index-_).

substitute(Index-Value, Before, After) :-
    (   nonvar(Value)
    ->  bdd_restrict(Index, Value, Before, After)
    ;   bdd_leaf(Index, Old),
        joined(xor, ~Value, Old, Same),
        bdd_combine(and, Before, Same, Both),
        bdd_exists(Index, Both, After)
    ).

% For every value of the atoms. They lie below all variables.
is_satisfiable(Diagram) :- bdd_fold(some_value, 0, 1, Diagram, 1, _).

some_value(Node, Low, High, Result) :-
    ( Node = node(_, Index, _, _), atom(Index) -> Result = Node ; bdd_combine(or, Low, High, Result) ).

% The variables that can have one value only. If there are none, two that are always equal.
consequences(Diagram, Members, Variables, Values) :-
    bdd_fold(forced, never, [], Diagram, Forced, Visits),
    (   Forced \== []
    ->  pairs_keys_values(Forced, Indices, Values)
    ;   equal_pair(Diagram, Visits, Index, Other)
    ->  Indices = [Index],
        member_at(Members, Other, Value),
        Values = [Value]
    ;   Indices = [], Values = []
    ),
    maplist(member_at(Members), Indices, Variables).

member_at(Members, Index, Variable) :- memberchk(Index-Variable, Members).

forced(node(_, Index, _, _), Low, High, Forced) :-
    (   atom(Index) -> Forced = []
    ;   Low == never -> Forced = [Index-1|High]
    ;   High == never -> Forced = [Index-0|Low]
    ;   ord_intersection(Low, High, Forced)
    ).

equal_pair(Diagram, Visits, Index, Other) :-
    convlist(followers, Visits, Pairs),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    member(Index-[First|Rest], Groups),
    foldl(ord_intersection, Rest, First, Candidates),
    member(Other, Candidates),
    maplist(bdd_leaf, [Index, Other], [Left, Right]),
    bdd_combine(xor, Left, Right, Differing),
    bdd_combine(and, Diagram, Differing, 0).

% The variables that take this node's value below it.
followers(visit(node(_, Index, _, _), Low, High), Index-Followers) :-
    integer(Index),
    findall(Other,
            (   Low == never -> member(Other-1, High)
            ;   member(Other-0, Low), ( High == never -> true ; memberchk(Other-1, High) )
            ),
            Followers).

attribute_goals(Variable) -->
    { get_attr(Variable, clpb, Index-Store), store_content(Store, known(Diagram, Members, Posted)) },
    (   { Diagram == 1 } -> [clpb:sat(Variable=:=Variable)]
    ;   { Members = [Index-_|_] } -> foldl(posted_goal, Posted)
    ;   []
    ).

posted_goal(Expression) --> [clpb:sat(Expression)].

% Questions

% Calls Question(Constraints, Members, Diagram, Answer) and keeps only its answer.
ask(Expression, Question, Answer) :-
    findall(Found,
            ( with_stores(Expression, Diagram, Stores),
              gather(Stores, store(_, _), known(1, [], []), known(Constraints, Members, _)),
              once(call(Question, Constraints, Members, Diagram, Found))
            ),
            [Answer]).

taut(Expression, Value) :- ask(Expression, constant_value, Value).

constant_value(Constraints, _, Diagram, Value) :-
    bdd_combine(and, Constraints, Diagram, Both),
    ( \+ is_satisfiable(Both) -> Value = 0 ; bdd_combine(xor, Constraints, Both, 0), Value = 1 ).

sat_count(Expression, Count) :-
    term_variables(Expression, Variables),
    ask(Expression, solution_count(Variables), Count).

solution_count(Variables, Constraints, Members, Diagram, Count) :-
    bdd_combine(and, Constraints, Diagram, Both),
    maplist(entry, Variables, Counted, _),
    pairs_keys(Members, Indices),
    subtract(Indices, Counted, Hidden),
    foldl(bdd_exists, Hidden, Both, Visible),
    length(Variables, Length),
    All is 2^Length,
    bdd_fold(half_of_each, 0, All, Visible, Count, _).

half_of_each(node(_, Index, _, _), Low, High, Count) :-
    ( atom(Index) -> Count is min(Low, High) ; Count is (Low + High) // 2 ).

% Search

labeling(Variables) :-
    must_be(list, Variables),
    maplist(must_be_boolean, Variables),
    term_variables(Variables, Open),
    maplist(entry, Open, Indices, _),
    pairs_keys_values(Pairs, Indices, Open),
    keysort(Pairs, Sorted),
    pairs_values(Sorted, Ordered),
    maplist(between(0, 1), Ordered).

must_be_boolean(Value) :-
    ( ( var(Value) ; Value == 0 ; Value == 1 ) -> true ; domain_error(clpb_variable, Value) ).

random_labeling(Seed, Variables) :-
    must_be(list, Variables),
    set_random(seed(Seed)),
    maplist(random_value(Variables), Variables).

random_value(Variables, Variable) :-
    sat_count(+[1|Variables], All),
    sat_count(Variable * +[1|Variables], True),
    ( random(All) < True -> Variable = 1 ; Variable = 0 ).

weighted_maximum(Weights, Variables, Maximum) :-
    must_be(list(integer), Weights),
    must_be(list, Variables),
    pairs_keys_values(Weighted, Variables, Weights),
    best(Weighted, Maximum),
    maplist(keep_best(Weighted, Maximum), Variables).

keep_best(Weighted, Maximum, Variable) :-
    between(0, 1, Variable),
    best(Weighted, Maximum).

best(Weighted, Maximum) :-
    pairs_keys(Weighted, Variables),
    ask(+[1|Variables], best_sum(Weighted), Maximum).

% The sum if every open variable had its better value, less the least loss on a path to 1.
best_sum(Weighted, Constraints, _, _, Maximum) :-
    findall(Index-Weight, ( member(Variable-Weight, Weighted), get_attr(Variable, clpb, Index-_) ), Open),
    aggregate_all(sum(Weight), ( member(Value-Weight, Weighted), Value == 1 ), Fixed),
    aggregate_all(sum(max(0, Weight)), ( setof(Index, Some^member(Index-Some, Open), Indices),
                                         member(Index, Indices),
                                         weight_of(Open, Index, Weight) ), Hoped),
    bdd_fold(least_loss(Open), never, 0, Constraints, Loss, _),
    Maximum is Fixed + Hoped - Loss.

weight_of(Open, Index, Weight) :- aggregate_all(sum(Part), member(Index-Part, Open), Weight).

least_loss(Open, node(_, Index, _, _), Low, High, Loss) :-
    weight_of(Open, Index, Weight),
    aggregate_all(min(Below + max(0, Own)),
                  ( member(Below-Own, [Low-Weight, High-(-Weight)]), Below \== never ),
                  Loss).
