% Constraints over the integers: the interface, the search, and the constraints that decompose into others.
%
% Domains and propagation are in src/builtins/clpfd. A built-in that narrows runs one bounded slice of the propagation
% and ends by calling propagate/2 for what is left.

:- module(clpfd,
          [ op(760, yfx, #<==>), op(750, xfy, #==>), op(750, yfx, #<==), op(740, yfx, #\/), op(730, yfx, #\),
            op(720, yfx, #/\), op(710, fy, #\), op(700, xfx, #>), op(700, xfx, #<), op(700, xfx, #>=),
            op(700, xfx, #=<), op(700, xfx, #=), op(700, xfx, #\=), op(700, xfx, in), op(700, xfx, ins),
            op(700, xfx, in_set), op(450, xfx, ..),
            (#=)/2, (#\=)/2, (#<)/2, (#>)/2, (#=<)/2, (#>=)/2, (in)/2, (ins)/2, (in_set)/2,
            (#\)/1, (#\)/2, (#/\)/2, (#\/)/2, (#<==>)/2, (#==>)/2, (#<==)/2, zcompare/3,
            all_different/1, all_distinct/1, sum/3, scalar_product/4, element/3, tuples_in/2, chain/2, lex_chain/1,
            global_cardinality/2, global_cardinality/3, circuit/1, cumulative/1, cumulative/2, serialized/2,
            disjoint2/1, automaton/3, automaton/8, transpose/2, indomain/1, label/1, labeling/2,
            fd_var/1, fd_inf/2, fd_sup/2, fd_size/2, fd_dom/2, fd_degree/2, fd_set/2,
            is_fdset/1, empty_fdset/1, fdset_parts/4, empty_interval/2, fdset_interval/3, fdset_singleton/2,
            fdset_min/2, fdset_max/2, fdset_size/2, list_to_fdset/2, fdset_to_list/2, range_to_fdset/2,
            fdset_to_range/2, fdset_add_element/3, fdset_del_element/3, fdset_disjoint/2, fdset_intersect/2,
            fdset_intersection/3, fdset_member/2, fdset_eq/2, fdset_subset/2, fdset_subtract/3, fdset_union/2,
            fdset_union/3, fdset_complement/2
          ]).

:- multifile run_propagator/2.

% Removes each value with which propagation alone fails, until no more can be removed.
contracting(Variables) :-
    must_be(list, Variables),
    (   member(Variable, Variables),
        findall(Value, ( fd_dom(Variable, Domain), Value in Domain, indomain(Value), Variable \= Value ), Values),
        Values \== []
    ->  maplist(#\=(Variable), Values),
        contracting(Variables)
    ;   true
    ).

% Propagation

propagate(Queue, Custom) :- run_custom(Custom), '$fd_resume'(Queue).

attr_unify_hook(Attribute, Value) :- '$fd_unified'(Attribute, Value).

attribute_goals(Variable, Goals, Rest) :- '$fd_residual'(Variable, Goals, Rest).

% Shown is the residual goal, or [] for none.
global(Constraint, Shown) :- '$fd_global'(Constraint, Shown).

% The user's own propagators, as the SWI-Prolog manual describes them.

make_propagator(Constraint, Propagator) :- '$fd_custom'(Constraint, Propagator).

init_propagator(Variable, Propagator) :- '$fd_watch'(Variable, Propagator).

trigger_once(Propagator) :- propagate([Propagator], []).

kill(Propagator) :- '$fd_kill'(Propagator).

run_custom([]).
run_custom([Propagator|Propagators]) :-
    (   '$fd_alive'(Propagator, Constraint)
    ->  run_propagator(Constraint, Propagator)
    ;   true
    ),
    run_custom(Propagators).

% Relations and connectives

X #= Y :- '$fd_compare'(#=, X, Y).
X #\= Y :- '$fd_compare'(#\=, X, Y).
X #< Y :- '$fd_compare'(#<, X, Y).
X #> Y :- '$fd_compare'(#>, X, Y).
X #=< Y :- '$fd_compare'(#=<, X, Y).
X #>= Y :- '$fd_compare'(#>=, X, Y).

X in Range :- '$fd_formula'(X in Range).
X in_set Set :- '$fd_formula'(X in_set Set).
Xs ins Range :- global(Xs ins Range, []).

#\ P :- '$fd_formula'(#\ P).
P #\ Q :- '$fd_formula'(P #\ Q).
P #/\ Q :- '$fd_formula'(P #/\ Q).
P #\/ Q :- '$fd_formula'(P #\/ Q).
P #<==> Q :- '$fd_formula'(P #<==> Q).
P #==> Q :- '$fd_formula'(P #==> Q).
P #<== Q :- '$fd_formula'(P #<== Q).

zcompare(Order, X, Y) :-
    (   integer(X), integer(Y)
    ->  compare(Found, X, Y),
        Order = Found
    ;   global(zcompare(Order, X, Y), zcompare(Order, X, Y)),
        freeze(Order, ordered(Order, X, Y))
    ).

ordered(=, X, Y) :- X #= Y.
ordered(<, X, Y) :- X #< Y.
ordered(>, X, Y) :- X #> Y.

% Global constraints

all_different(Xs) :- global(all_different(Xs), all_different(Xs)).

all_distinct(Xs) :- global(all_distinct(Xs), all_distinct(Xs)).

sum(Xs, Relation, Total) :- global(sum(Xs, Relation, Total), []).

scalar_product(Coefficients, Xs, Relation, Total) :- global(scalar_product(Coefficients, Xs, Relation, Total), []).

element(Index, Xs, Value) :- global(element(Index, Xs, Value), element(Index, Xs, Value)).

tuples_in(Tuples, Relation) :- '$fd_formula'(tuples_in(Tuples, Relation)).

chain(Xs, Relation) :-
    Xs ins inf..sup,
    must_be(ground, Relation),
    (   memberchk(Relation, [#=, #=<, #>=, #<, #>])
    ->  neighbours(Xs, Relation)
    ;   domain_error(chain_relation, Relation)
    ).

neighbours([], _).
neighbours([X|Xs], Relation) :- foldl(neighbour(Relation), Xs, X, _).

neighbour(Relation, Y, X, Y) :- call(Relation, X, Y).

each_pair([], _).
each_pair([X|Xs], Relation) :- maplist(call(Relation, X), Xs), each_pair(Xs, Relation).

lex_chain(Lists) :- must_be(list(list), Lists), neighbours(Lists, lexical).

lexical(Xs, Ys) :- same_length(Xs, Ys), global(lexical(Xs, Ys), lex_chain([Xs, Ys])).

global_cardinality(Xs, Pairs) :- global_cardinality(Xs, Pairs, []).

global_cardinality(Xs, Pairs, Options) :-
    maplist(must_be(list), [Xs, Pairs, Options]),
    (   pairs_keys_values(Pairs, Keys, Counts)
    ->  list_to_fdset(Keys, Set)
    ;   domain_error(gcc_pair, Pairs)
    ),
    (   is_set(Keys)
    ->  fdset_to_range(Set, Range)
    ;   domain_error(gcc_unique_key_pairs, Pairs)
    ),
    Xs ins Range,
    global(cardinality(Xs, Keys, Counts), global_cardinality(Xs, Pairs)),
    length(Xs, Length),
    sum(Counts, #=, Length),
    (   memberchk(cost(Cost, Matrix), Options)
    ->  must_be(list(list(integer)), Matrix),
        maplist(assignment_cost(Keys), Xs, Matrix, Costs),
        sum(Costs, #=, Cost)
    ;   true
    ).

assignment_cost(Keys, X, Row, Cost) :- transpose([Keys, Row], Table), tuples_in([[X, Cost]], Table).

circuit(Xs) :-
    must_be(list, Xs),
    length(Xs, Length),
    Xs ins 1..Length,
    all_distinct(Xs),
    global(circuit(Xs), circuit(Xs)).

cumulative(Tasks) :- cumulative(Tasks, [limit(1)]).

cumulative(Tasks, Options) :-
    must_be(list(list), [Tasks, Options]),
    (   Options = []
    ->  Limit = 1
    ;   Options = [limit(Limit)]
    ->  must_be(integer, Limit)
    ;   domain_error(cumulative_options_empty_or_limit, Options)
    ),
    foldl(task_parts, Tasks, Parts, []),
    '$fd_finite'(Parts),
    global(cumulative(Limit, Parts), cumulative(Tasks, Options)).

task_parts(task(Start, Duration, End, Use, _), [Start, Duration, End, Use|Parts], Parts) :-
    Duration #> 0,
    Use #>= 0,
    End #= Start + Duration.

serialized(Starts, Durations) :-
    must_be(list(integer), Durations),
    pairs_keys_values(Tasks, Starts, Durations),
    Starts ins inf..sup,
    Durations ins 0..sup,
    each_pair(Tasks, one_after_other).

one_after_other(S1-D1, S2-D2) :- S1 + D1 #=< S2 #\/ S2 + D2 #=< S1.

disjoint2(Rectangles) :-
    must_be(list, Rectangles),
    maplist(rectangle_parts, Rectangles, Parts),
    each_pair(Parts, apart).

rectangle_parts(Rectangle, [X, Width, Y, Height]) :-
    Rectangle =.. [_, X, Width, Y, Height],
    [X, Width, Y, Height] ins inf..sup.

apart([X1, W1, Y1, H1], [X2, W2, Y2, H2]) :-
    X1 + W1 #=< X2 #\/ X2 + W2 #=< X1 #\/ Y1 + H1 #=< Y2 #\/ Y2 + H2 #=< Y1.

automaton(Xs, Nodes, Arcs) :- automaton(Xs, _, Xs, Nodes, Arcs, [], [], _).

% Each step is a row [From, Letter, To, Arc] of a table, with the nodes and the arcs numbered.
automaton(Sequence, Template, Signature, Nodes, Arcs, Counters, Initials, Finals) :-
    maplist(must_be(list), [Signature, Nodes, Arcs, Counters, Initials]),
    (   var(Sequence)
    ->  Sequence = Signature
    ;   must_be(list, Sequence)
    ),
    findall(Node, (member(N-Terms, [1-Arcs, 3-Arcs, 1-Nodes]), member(Term, Terms), arg(N, Term, Node)), All),
    sort(All, Names),
    findall([From, Letter, To, Number],
            ( nth1(Number, Arcs, Arc), Arc =.. [arc, Source, Letter, Target|_],
              nth1(From, Names, Source), nth1(To, Names, Target)
            ),
            Table),
    maplist(arc_updates(Counters), Arcs, Updates),
    node_among(source, Nodes, Names, First),
    node_among(sink, Nodes, Names, Last),
    foldl(transition(Table, Template-Counters-Updates), Sequence, Signature, First-Initials, Last-Finals).

arc_updates(Counters, Arc, Updates) :- ( Arc = arc(_, _, _, Updates) -> true ; Updates = Counters ).

node_among(Role, Nodes, Names, State) :-
    findall([Number], (member(Node, Nodes), Node =.. [Role, Name], nth1(Number, Names, Name)), Table),
    tuples_in([[State]], Table).

transition(Table, Scheme, Element, Letter, From-Before, To-After) :-
    tuples_in([[From, Letter, To, Arc]], Table),
    copy_term_nat(Scheme, Element-Before-Updates),
    transpose(Updates, Choices),
    maplist(updated_counter(Arc), Choices, After).

updated_counter(Arc, Expressions, Value) :- maplist(#=, Values, Expressions), element(Arc, Values, Value).

transpose(Rows, Columns) :-
    (   is_list(Rows), all_lists(Rows)
    ->  columns(Rows, Columns)
    ;   must_be(list(list), Rows)
    ).

all_lists([]).
all_lists([List|Lists]) :- is_list(List), all_lists(Lists).

columns([], []).
columns([Row|Rows], Columns) :- columns(Row, [Row|Rows], Columns).

columns([], Rests, []) :- sort(Rests, [[]]).
columns([_|More], Rows, [Column|Columns]) :- firsts(Rows, Column, Rests), columns(More, Rests, Columns).

firsts([], [], []).
firsts([[First|Rest]|Rows], [First|Firsts], [Rest|Rests]) :- firsts(Rows, Firsts, Rests).

% Search

indomain(X) :- labeling([], [X]).

label(Xs) :- labeling([], Xs).

labeling(Options, Xs) :-
    (   is_list(Options)
    ->  '$fd_finite'(Xs)
    ;   must_be(list, Options)
    ),
    Strategy = strategy(Selection, Order, Branching),
    labeling_options(Options, Options, Strategy, Costs),
    default(Selection, leftmost),
    default(Order, up),
    default(Branching, step),
    optimise(Costs, Strategy, Xs).

default(Choice, Default) :- ( var(Choice) -> Choice = Default ; true ).

labeling_options([], _, _, []).
labeling_options([Option|Options], All, Strategy, Costs) :-
    (   var(Option)
    ->  instantiation_error(Option)
    ;   option_cost(Option, Cost)
    ->  Costs = [Cost|MoreCosts]
    ;   option_category(Option, Category)
    ->  arg(Category, Strategy, Chosen),
        (   var(Chosen)
        ->  Chosen = Option
        ;   Chosen == Option
        ->  domain_error(nonrepeating_labeling_options, All)
        ;   domain_error(consistent_labeling_options, All)
        ),
        ( compound(Option) -> arg(1, Option, Seed), set_random(seed(Seed)) ; true ),
        Costs = MoreCosts
    ;   domain_error(labeling_option, Option)
    ),
    labeling_options(Options, All, Strategy, MoreCosts).

option_cost(min(Expression), Expression).
option_cost(max(Expression), -Expression).

option_category(leftmost, 1).
option_category(ff, 1).
option_category(ffc, 1).
option_category(min, 1).
option_category(max, 1).
option_category(random_variable(_), 1).
option_category(up, 2).
option_category(down, 2).
option_category(random_value(_), 2).
option_category(step, 3).
option_category(enum, 3).
option_category(bisect, 3).

optimise([], Strategy, Xs) :- search(Xs, Strategy, unbounded).
optimise([Expression|Expressions], Strategy, Xs) :-
    Cost #= Expression,
    cheapest_first(Cost, Strategy, Xs),
    optimise(Expressions, Strategy, Xs).

% Branch and bound: each solution lowers the ceiling that the rest of the search must stay under.
cheapest_first(Cost, Strategy, Xs) :-
    Ceiling = below(Cost, _),
    (   search(Xs, Strategy, Ceiling),
        ( integer(Cost) -> nb_setarg(2, Ceiling, Cost) ; instantiation_error(Cost) ),
        fail
    ;   arg(2, Ceiling, Least),
        integer(Least)
    ),
    (   Cost = Least
    ;   Cost #> Least,
        cheapest_first(Cost, Strategy, Xs)
    ).

stay(unbounded).
stay(below(Cost, Best)) :- ( var(Best) -> true ; Cost #< Best ).

search(Xs, Strategy, Ceiling) :-
    stay(Ceiling),
    (   (   Strategy = strategy(random_variable(_), _, _)
        ->  include(var, Xs, Open),
            random_member(X, Open)
        ;   '$fd_select'(Strategy, Xs, X, Open)
        )
    ->  divide(X, Strategy),
        search(Open, Strategy, Ceiling)
    ;   true
    ).

% With enum, a variable gets a value before the next one is selected.
divide(X, Strategy) :-
    (   Strategy = strategy(_, random_value(_), _)
    ->  random_split(X, First, Others)
    ;   '$fd_split'(Strategy, X, First, Others)
    ),
    branch(X, First, Others),
    (   var(X), arg(3, Strategy, enum)
    ->  divide(X, Strategy)
    ;   true
    ).

random_split(X, First, Others) :-
    fd_set(X, Set),
    fdset_size(Set, Size),
    Index is random(Size),
    value_at(Set, Index, Value),
    fdset_singleton(First, Value),
    fdset_del_element(Set, Value, Others).

value_at(Set, Index, Value) :-
    fdset_parts(Set, Low, High, Rest),
    Beyond is Low + Index - High - 1,
    ( Beyond < 0 -> Value is Low + Index ; value_at(Rest, Beyond, Value) ).

% The debugger knows this predicate: its choicepoint is shown as the variable and the values left.
branch(X, First, _) :- '$fd_narrow'(X, First).
branch(X, _, Others) :- '$fd_narrow'(X, Others).

% Reflection

fd_var(X) :- get_attr(X, clpfd, _).

fd_set(X, Set) :- '$fd_domain'(X, Set).

fd_degree(X, Degree) :- '$fd_degree'(X, Degree).

fd_inf(X, Least) :- fd_set(X, Set), fdset_min(Set, Least).

fd_sup(X, Greatest) :- fd_set(X, Set), fdset_max(Set, Greatest).

fd_size(X, Size) :- fd_set(X, Set), fdset_size(Set, Size).

fd_dom(X, Range) :- ( integer(X) -> Range = X..X ; fd_set(X, Set), fdset_to_range(Set, Range) ).

% FD sets. A set is `empty` or fdset(Low1, High1, ...), and equal sets are equal terms.

is_fdset(Set) :- catch(fdset_size(Set, _), error(_, _), fail).

empty_fdset(empty).

range_to_fdset(Range, Set) :- '$fd_sets'(from_range(Range), Set).

fdset_to_range(Set, Range) :- '$fd_sets'(to_range(Set), Range).

fdset_size(Set, Size) :- '$fd_sets'(size(Set), Size).

fdset_complement(Set, Complement) :- '$fd_sets'(complement(Set), Complement).

fdset_union(Sets, Union) :- '$fd_sets'(union(Sets), Union).

list_to_fdset(List, Set) :- '$fd_sets'(from_list(List), Set).

fdset_intersection(Set1, Set2, Common) :- '$fd_sets'(intersection(Set1, Set2), Common).

fdset_union(Set1, Set2, Union) :- fdset_union([Set1, Set2], Union).

fdset_subtract(Set1, Set2, Rest) :- fdset_complement(Set2, Outside), fdset_intersection(Set1, Outside, Rest).

fdset_min(Set, Least) :- compound(Set), arg(1, Set, Least).

fdset_max(Set, Greatest) :- compound(Set), functor(Set, _, Arity), arg(Arity, Set, Greatest).

fdset_parts(Set, Low, High, Rest) :-
    (   var(Set)
    ->  fdset_interval(Interval, Low, High),
        fdset_union(Interval, Rest, Set)
    ;   true
    ),
    Set =.. [fdset, Low, High|Bounds],
    (   Bounds == []
    ->  Rest = empty
    ;   Rest =.. [fdset|Bounds]
    ).

empty_interval(Low, High) :- ( ( Low == sup ; High == inf ) -> true ; range_to_fdset(Low..High, empty) ).

fdset_interval(fdset(Low, High), Low, High) :- \+ empty_interval(Low, High).

fdset_singleton(Set, Element) :- fdset_interval(Set, Element, Element).

fdset_to_list(Set, List) :- findall(Element, fdset_member(Element, Set), List).

fdset_member(Element, Set) :- Element in_set Set, indomain(Element).

fdset_add_element(Set0, Element, Set) :- list_to_fdset([Element], One), fdset_union(Set0, One, Set).

fdset_del_element(Set0, Element, Set) :- list_to_fdset([Element], One), fdset_subtract(Set0, One, Set).

fdset_disjoint(Set1, Set2) :- fdset_intersection(Set1, Set2, empty).

fdset_intersect(Set1, Set2) :- \+ fdset_disjoint(Set1, Set2).

fdset_subset(Set1, Set2) :- fdset_subtract(Set1, Set2, empty).

fdset_eq(Set1, Set2) :- fdset_subset(Set1, Set2), fdset_subset(Set2, Set1).
