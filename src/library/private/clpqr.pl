% The solver behind clpq and clpr. Field is clpq for rational numbers and clpr for floats.
%
% A variable's attribute is Field-Store, and a store's content is a list of constraints in the user's syntax. Every
% change solves the whole store again, on a copy in which each variable is '$key'(N), and stores the simplified
% result. A constraint that is not linear waits there until it is. Both fields compute with rationals: clpr converts
% what it gives out, and forgives a tiny difference between constants.

:- module('$clpqr', [post/2, is_entailed/2, bound/4, bound/6, optimise/3, integer_minimum/5, projection/4]).

:- use_module(library(private/linear)).
:- use_module(library(private/store)).

post(Field, Constraints) :-
    listed(Constraints, List, []),
    update(Field, [], List).

listed(Variable, _, _), var(Variable) => instantiation_error(Variable).
listed((First, Second), List, Tail) => listed(First, List, Middle), listed(Second, Middle, Tail).
listed((First ; Second), List, Tail) => ( listed(First, List, Tail) ; listed(Second, List, Tail) ).
listed(Constraint, List, Tail) =>
    ( relation(Constraint, _, _) -> List = [Constraint|Tail] ; type_error(clpq_constraint, Constraint) ).

% As a relation between an expression and zero.
relation(Left = Right, =, Left - Right).
relation(Left =:= Right, =, Left - Right).
relation(Left =\= Right, =\=, Left - Right).
relation(Left >= Right, >=, Left - Right).
relation(Left > Right, >, Left - Right).
relation(Left =< Right, >=, Right - Left).
relation(<=(Left, Right), >=, Right - Left).
relation(Left < Right, >, Right - Left).

attr_unify_hook(Field-Store, Value) :-
    (   var(Value) -> true
    ;   Field == clpq -> must_be(rational, Value)
    ;   number(Value) -> true
    ;   type_error(real, Value)
    ),
    store_content(Store, Constraints),
    % Binding several variables at once runs this for each, and the first run deals with all.
    ( nonvar(Value), Constraints == [] -> true ; update(Field, [Store], []) ).

update(Field, Stores, Added) :-
    New = store(Content, _),
    gather(Stores, New, Added, Constraints),
    keyed(Constraints, Variables, Keyed),
    solved(Field, Keyed, system(Definitions, Linear, Waiting)),
    assoc_to_list(Definitions, Pairs),
    partition(is_constant, Pairs, Constants, Equations),
    maplist(equation, Equations, Shown),
    maplist(comparison, Linear, Comparisons),
    append([Shown, Comparisons, Waiting], Remaining),
    unkeyed(Variables, Remaining, Content),
    term_variables(Content, Open),
    maplist(attach(Field-New), Open),
    maplist(binding(Field, Variables, Open), Constants, Bound, Values),
    Bound = Values.

gather(Stores, New, Added, Constraints) :-
    term_variables(Added, Variables),
    convlist(store_of, Variables, Own),
    append(Stores, Own, All),
    convlist(taken(New), All, Contents),
    append(Contents, Earlier),
    (   Earlier == []
    ->  Constraints = Added
    ;   gather([], New, Earlier, Connected),
        append(Connected, Added, Constraints)
    ).

store_of(Variable, Store) :- get_attr(Variable, '$clpqr', _-Store).

taken(New, Store, Content) :- take_content(Store, New, Content).

attach(Attribute, Variable) :- put_attr(Variable, '$clpqr', Attribute).

is_constant(_-(_-[])).

% A variable that a waiting constraint mentions keeps its attribute, so that binding it wakes the constraint.
binding(Field, Variables, Open, Key-(Number-[]), Variable, Value) :-
    arg(Key, Variables, Variable),
    ( member(Other, Open), Other == Variable -> true ; del_attr(Variable, '$clpqr') ),
    in_field(Field, Number, Value).

keyed(Term, Variables, Keyed) :-
    term_variables(Term, List),
    copy_term_nat(List-Term, Keys-Keyed),
    foldl(key, Keys, 1, _),
    compound_name_arguments(Variables, variables, List).

key('$key'(Key), Key, Next) :- Next is Key + 1.

unkeyed(Variables, Keyed, Term) :-
    (   Keyed = '$key'(Key) -> arg(Key, Variables, Term)
    ;   compound(Keyed) -> mapargs(unkeyed(Variables), Keyed, Term)
    ;   Term = Keyed
    ).

% Solving. The result is system(Definitions, Linear, Waiting): an assoc from keys to forms over the other keys, the
% inequalities and disequalities over those, and the constraints that are not linear.

solved(Field, Constraints, System) :-
    empty_assoc(None),
    solved(Field, Constraints, None, System).

solved(Field, Constraints, Known, System) :-
    foldl(use_equation(Field), Constraints, Known-Unused, Definitions-[]),
    foldl(classify(Field, Definitions), Unused, Found-Waiting, []-[]),
    tightest(Found, Linear),
    (   member(Form = 0, Linear)
    ;   include(is_inequality, Linear, Inequalities),
        (   maplist(strict, Inequalities, Strict), is_feasible(Strict)
        ->  Form = none
        ;   is_feasible(Inequalities),
            member(Form >= 0, Inequalities),
            \+ is_feasible([Form > 0|Inequalities])
        )
    ),
    !,
    (   Form == none
    ->  System = system(Definitions, Linear, Waiting)
    ;   define(Field, Form, Definitions, More),
        solved(Field, Unused, More, System)
    ).

use_equation(Field, Constraint, Before-Unused, After-Rest) :-
    (   linear_constraint(Field, Before, Constraint, Form = 0)
    ->  define(Field, Form, Before, After),
        Unused = Rest
    ;   After = Before,
        Unused = [Constraint|Rest]
    ).

% A key that no definition mentions is the cheapest to define.
define(Field, Constant-Terms, Before, After) :-
    (   Terms == []
    ->  holds(Field, =, Constant),
        After = Before
    ;   ( member(Key-_, Terms), \+ is_mentioned(Key, Before) -> Updated = Before ; last(Terms, Key-_) ),
        form_solved(Constant-Terms, Key, Key-Form),
        ( var(Updated) -> map_assoc(form_substituted(Key-Form), Before, Updated) ; true ),
        put_assoc(Key, Updated, Form, After)
    ).

is_mentioned(Key, Definitions) :-
    gen_assoc(_, Definitions, _-Terms),
    memberchk(Key-_, Terms).

classify(Field, Definitions, Constraint, Linear-Waiting, MoreLinear-MoreWaiting) :-
    (   linear_constraint(Field, Definitions, Constraint, Found)
    ->  Waiting = MoreWaiting,
        (   Found =.. [Relation, Constant-[], 0]
        ->  holds(Field, Relation, Constant),
            Linear = MoreLinear
        ;   Linear = [Found|MoreLinear]
        )
    ;   Linear = MoreLinear,
        Waiting = [Constraint|MoreWaiting]
    ).

holds(Field, Relation, Number) :-
    ( Field == clpr, abs(Number) < 1.0e-10 -> Rounded = 0 ; Rounded = Number ),
    ( Relation == (=) -> Rounded =:= 0 ; call(Relation, Rounded, 0) ).

is_inequality(_ >= 0).
is_inequality(_ > 0).

strict(Inequality, Form > 0) :- arg(1, Inequality, Form).

% Of inequalities that differ only in their constant, one is enough.
tightest(Linear, Kept) :-
    partition(is_inequality, Linear, Inequalities, Others),
    maplist(ranked, Inequalities, Ranked),
    msort(Ranked, Sorted),
    sort(1, @<, Sorted, Unique),
    maplist(arg(4), Unique, Tightest),
    append(Tightest, Others, Kept).

ranked(Inequality, rank(Terms, Constant, Relation, Normal)) :-
    Inequality =.. [Relation, Form, 0],
    Form = _-[_-First|_],
    Factor is 1 rdiv abs(First),
    form_scaled(Factor, Form, Constant-Terms),
    Normal =.. [Relation, Constant-Terms, 0].

% Expressions

linear_constraint(Field, Definitions, Constraint, Linear) :-
    relation(Constraint, Relation, Left - Right),
    (   form(Left - Right, Field-Definitions, Form)
    ->  true
    ;   Relation == (=),
        member(Known-Unknown, [Left-Right, Right-Left]),
        form(Known, Field-Definitions, Value-[]),
        inverse(Unknown, Value, Simpler),
        form(Simpler, Field-Definitions, Form)
    ->  true
    ),
    Linear =.. [Relation, Form, 0].

% An expression that is zero if the first has this value.
inverse(Dividend / Divisor, Value, Dividend - Value * Divisor) :- Value =\= 0.
inverse(sin(Angle), Value, Angle - Found) :- abs(Value) =< 1, Found is asin(Value).
inverse(cos(Angle), Value, Angle - Found) :- abs(Value) =< 1, Found is acos(Value).
inverse(tan(Angle), Value, Angle - Found) :- Found is atan(Value).
inverse(Power, Value, Simpler) :-
    power(Power, Base, Exponent),
    Value > 0,
    ( Simpler = Base - Value^(1 / Exponent) ; Simpler = Exponent - '$log'(Value) / '$log'(Base) ).

power(Base^Exponent, Base, Exponent).
power(Base**Exponent, Base, Exponent).
power(pow(Base, Exponent), Base, Exponent).
power(exp(Base, Exponent), Base, Exponent).

% Fails if the expression is not linear yet.
form('$key'(Key), _-Definitions, Form) => ( get_assoc(Key, Definitions, Found) -> Form = Found ; Form = 0-[Key-1] ).
form(Number, _, Form), number(Number) => Value is rationalize(Number), Form = Value-[].
form(+Inner, Context, Form) => form(Inner, Context, Form).
form(-Inner, Context, Form) => form(0 - Inner, Context, Form).
form(Left + Right, Context, Form) => forms([Left, Right], Context, [First, Second]), form_sum(First, 1, Second, Form).
form(Left - Right, Context, Form) => forms([Left, Right], Context, [First, Second]), form_sum(First, -1, Second, Form).
form(Left * Right, Context, Form) =>
    forms([Left, Right], Context, [First, Second]),
    ( First = Factor-[] -> form_scaled(Factor, Second, Form) ; Second = Factor-[], form_scaled(Factor, First, Form) ).
form(Left / Right, Context, Form) =>
    forms([Left, Right], Context, [First, Divisor-[]]),
    Factor is 1 rdiv Divisor,
    form_scaled(Factor, First, Form).
form(Expression, Field-Definitions, Form) =>
    (   function(Expression, Arguments, Values, Call)
    ->  forms(Arguments, Field-Definitions, Forms),
        maplist(constant_form, Values, Forms),
        (   Call = Base**Exponent, integer(Exponent), Exponent < 0
        ->  Number is 1 rdiv Base**(-Exponent)
        ;   Number is Call
        ),
        form(Number, Field-Definitions, Form)
    ;   atom_concat(Field, '_expression', Type),
        type_error(Type, Expression)
    ).

forms([], _, []).
forms([Expression|Expressions], Context, [Form|Forms]) :-
    form(Expression, Context, Found),
    Form = Found,
    forms(Expressions, Context, Forms).

constant_form(Number, Number-[]).

function(Power, [Base, Exponent], [Left, Right], Left**Right) :- power(Power, Base, Exponent).
function('$log'(Inner), [Inner], [Value], log(Value)).
function(Expression, Arguments, Values, Call) :-
    callable(Expression),
    Expression =.. [Name|Arguments],
    length(Arguments, Arity),
    memberchk(Name/Arity, [abs/1, sin/1, cos/1, tan/1, min/2, max/2]),
    length(Values, Arity),
    Call =.. [Name|Values].

in_field(clpq, Term, Term).
in_field(clpr, Term, Floats) :- mapsubterms(as_float, Term, Floats).

as_float(Number, Float) :- rational(Number), Float is float(Number).

% Back to the user's syntax

equation(Key-Form, '$key'(Key) = Expression) :- expression(Form, Expression).

comparison(Linear, Comparison) :-
    Linear =.. [Relation, Form, 0],
    (   Form = _-[_-First|_], First < 0
    ->  form_scaled(-1, Form, Constant-Terms),
        memberchk(Relation-Shown, [(>=)-(=<), (>)-(<), (=\=)-(=\=)])
    ;   Form = Constant-Terms,
        Shown = Relation
    ),
    expression(0-Terms, Left),
    Right is 0 - Constant,
    Comparison =.. [Shown, Left, Right].

expression(Constant-Terms, Expression) :-
    (   Constant =:= 0, Terms = [Key-Coefficient|Rest]
    ->  ( Coefficient =:= -1 -> First = -'$key'(Key) ; product(Coefficient, Key, First) ),
        foldl(added, Rest, First, Expression)
    ;   foldl(added, Terms, Constant, Expression)
    ).

added(Key-Coefficient, Before, After) :-
    Size is abs(Coefficient),
    product(Size, Key, Product),
    ( Coefficient < 0 -> After = Before - Product ; After = Before + Product ).

product(Coefficient, Key, Product) :-
    ( Coefficient =:= 1 -> Product = '$key'(Key) ; Product = Coefficient * '$key'(Key) ).

attribute_goals(Variable) -->
    (   { get_attr(Variable, '$clpqr', Field-Store),
          store_content(Store, Constraints),
          term_variables(Constraints, [First|_]),
          First == Variable,
          comma_list(Exact, Constraints),
          in_field(Field, Exact, Conjunction)
        }
    ->  [Field:{Conjunction}]
    ;   []
    ).

% Questions

is_entailed(Field, Constraints) :-
    forall(listed(Constraints, List, []),
           \+ ( member(Constraint, List),
                relation(Constraint, Relation, Difference),
                memberchk(Relation-Opposite, [(=)-(=\=), (=\=)-(=), (>=)-(<), (>)-(=<)]),
                Negation =.. [Opposite, Difference, 0],
                post(Field, Negation)
              )).

% The solved constraints on the variables of Term, which get the first keys. Call it where it is undone afterwards.
system_of(Field, Term, Keyed, System) :-
    gather([], store(_, _), [Term], Gathered),
    once(append(Constraints, [_], Gathered)),
    keyed(Term-Constraints, _, Keyed-KeyedConstraints),
    solved(Field, KeyedConstraints, System).

% Sign is 1 for the supremum and -1 for the infimum. Fails if there is none.
bound(Field, Sign, Expression, Bound) :-
    exact_bound(Field, Sign, Expression, Exact),
    post(Field, Bound = Exact).

exact_bound(Field, Sign, Expression, Bound) :-
    findall(Value,
            ( system_of(Field, Expression, Keyed, system(Definitions, Linear, _)),
              ( form(Sign * Keyed, Field-Definitions, Objective) -> true ; instantiation_error(Expression) ),
              include(is_inequality, Linear, Inequalities),
              maximum(Objective, Inequalities, Maximum),
              Value is Sign * Maximum
            ),
            [Bound]).

% Also gives the values of Vector at a point where the bound is reached.
bound(Field, Sign, Expression, Bound, Vector, Vertex) :-
    bound(Field, Sign, Expression, Bound),
    findall(Vector, once(( optimise(Field, Sign, Expression), maplist(to_corner(Field), Vector) )), [Vertex]).

to_corner(Field, Variable) :-
    ( optimise(Field, -1, Variable) ; optimise(Field, 1, Variable) ; post(Field, Variable = 0) ).

optimise(Field, Sign, Expression) :-
    exact_bound(Field, Sign, Expression, Bound),
    post(Field, Expression = Bound).

% Branch and bound.
integer_minimum(Field, Integers, Expression, Minimum, Vertex) :-
    Best = best(none),
    forall(branch(Field, Integers, Expression, Best, Found), nb_setarg(1, Best, Found)),
    Best = best(Value-Vertex),
    post(Field, Minimum = Value).

branch(Field, Integers, Expression, Best, Found) :-
    bound(Field, -1, Expression, Value, Integers, Vertex),
    \+ ( Best = best(Known-_), Value >= Known ),
    (   nth1(Position, Vertex, Number), Number =\= round(Number)
    ->  nth1(Position, Integers, Variable),
        Below is floor(Number),
        post(Field, ( Variable =< Below ; Variable >= Below + 1 )),
        branch(Field, Integers, Expression, Best, Found)
    ;   findall(Whole, ( member(Number, Vertex), Whole is round(Number) ), Wholes),
        Found = Value-Wholes
    ).

% The constraints between Targets, written with Names in their place.
projection(Field, Targets, Names, Constraints) :-
    must_be(list(var), Targets),
    same_length(Targets, Names),
    findall(Keys-Found, projected(Field, Targets, Keys, Found), [Keys-Keyed]),
    pairs_keys_values(Pairs, Keys, Names),
    mapsubterms(renamed(Pairs, _Others), Keyed, Exact),
    in_field(Field, Exact, Constraints).

renamed(Pairs, Others, '$key'(Key), Name) :-
    ( memberchk('$key'(Key)-Found, Pairs) -> Name = Found ; memberchk(Key-Name, Others) ).

projected(Field, Targets, Keys, Constraints) :-
    system_of(Field, Targets, Keys, system(Definitions, Linear, Waiting)),
    assoc_to_list(Definitions, Pairs),
    findall(Form = 0, ( member(Key-Value, Pairs), form_sum(Value, -1, 0-[Key-1], Form) ), Equations),
    append(Equations, Linear, All),
    findall(Key, ( sub_term(Part, Keys-Waiting), Part = '$key'(Key) ), Wanted),
    without_others(Wanted, All, Kept),
    partition(is_inequality, Kept, Inequalities, Exact),
    irredundant(Inequalities, Needed),
    tightest(Needed, Bounds),
    append(Exact, Bounds, Result),
    convlist(shown, Result, Shown),
    append(Shown, Waiting, Constraints).

without_others(Wanted, Linear, Kept) :-
    (   select(Form = 0, Linear, Rest), other_key(Wanted, Form = 0, Key)
    ->  form_solved(Form, Key, Definition),
        maplist(with_definition(Definition), Rest, Next),
        without_others(Wanted, Next, Kept)
    ;   member(Constraint, Linear), other_key(Wanted, Constraint, Key)
    ->  partition(is_inequality, Linear, Inequalities, Exact),
        eliminated(Key, Inequalities, Projected),
        exclude(mentions(Key), Exact, Unaffected),
        append(Unaffected, Projected, Next),
        without_others(Wanted, Next, Kept)
    ;   Kept = Linear
    ).

other_key(Wanted, Constraint, Key) :-
    mentions(Key, Constraint),
    \+ memberchk(Key, Wanted).

mentions(Key, Constraint) :-
    arg(1, Constraint, _-Terms),
    member(Key-_, Terms).

with_definition(Definition, Old, New) :-
    Old =.. [Relation, Form, 0],
    form_substituted(Definition, Form, Result),
    New =.. [Relation, Result, 0].

shown(Linear, Shown) :-
    arg(1, Linear, Constant-Terms),
    Terms = [Key-_|_],
    (   Linear = (_ = 0)
    ->  form_solved(Constant-Terms, Key, Definition),
        equation(Definition, Shown)
    ;   comparison(Linear, Shown)
    ).
